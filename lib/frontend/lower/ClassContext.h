// What all the functions of one checked class share while they are lowered.
#pragma once

#include "frontend/lower/FreshValues.h"
#include "frontend/lower/FunctionQueue.h"
#include "frontend/lower/OverloadResolver.h"
#include "frontend/lower/Promises.h"
#include "frontend/lower/StandardLibrary.h"
#include "frontend/lower/StaticVariables.h"
#include "frontend/lower/TextViews.h"
#include "frontend/lower/TypeLowering.h"
#include "frontend/lower/TypeTraits.h"
#include "frontend/marks/MarkedClass.h"
#include "ir/Builder.h"

#include <llvm/ADT/DenseMap.h>

namespace crdt::frontend {

class ClassContext {
public:
  /// Lowering recurses through nested statements and expressions, and deeper code would overflow the stack.
  static constexpr unsigned nestingLimit = 512;
  /// Bounds the time and the memory that lowering one class takes.
  static constexpr unsigned nodeLimit = 1'000'000;

  ClassContext(const MarkedClass &marked, const DefinitionFinder &definitions, const StandardLibrary &stdlib);

  clang::ASTContext &ast;
  const MarkedClass &marked;
  const DefinitionFinder &definitions;
  const StandardLibrary &stdlib;
  ir::TypeTable types;
  OverloadResolver overloads;
  TypeTraits traits;
  TypeLowering cppTypes;
  FunctionQueue functions;
  StaticVariables statics;
  TextViews textViews;
  Promises promises;
  FreshValues freshValues;
  ir::Type &state;      ///< A replica: the checked object, then a field for each static that can change.
  unsigned nesting = 0; ///< How many statements and expressions enclose the one being lowered.

  ir::Position locate(clang::SourceLocation location);
  bool isCxx20() const;

private:
  llvm::DenseMap<clang::FileID, unsigned> files; ///< Each file's place in ir::Module::files.
};

} // namespace crdt::frontend
