// The statics and globals that a checked class uses. Each replica has its own copy of those that can change.
#pragma once

#include "ir/Node.h"

#include <llvm/ADT/MapVector.h>

#include <string>

namespace clang {
class VarDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ObjectBuilder;

class StaticVariables {
public:
  struct Storage {
    /// Takes a pointer to the variable. Null for a local static that is initialised where it is declared.
    const ir::Function *initializer = nullptr;
    unsigned field = 0; ///< The variable's field in the state; 0 for a constant, which needs none.
    unsigned guard = 0; ///< With no `initializer`, the field that says whether the variable is initialised.
  };

  explicit StaticVariables(ClassContext &context) : context(context) {}

  /// Where the variable is kept. The first use adds it to the state.
  Storage storageOf(ObjectBuilder &b, const clang::VarDecl &definition);
  /// Emits the initialisers that run before the checked object is built, in source order.
  void initializeAll(ObjectBuilder &b) const;

private:
  unsigned addField(const clang::VarDecl &variable, const ir::Type *type, const std::string &suffix = {});

  ClassContext &context;
  llvm::MapVector<const clang::VarDecl *, Storage> statics;
};

} // namespace crdt::frontend
