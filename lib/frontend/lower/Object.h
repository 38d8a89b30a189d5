// A C++ object while its function is being lowered.
#pragma once

#include "ir/Builder.h"

#include <clang/AST/OperationKinds.h>
#include <clang/AST/Type.h>

#include <memory>
#include <vector>

namespace crdt::frontend {

using ir::Code;

/// A C++ object. What `pointer` points to may be more exact than `type`: a `T *` may hold an iterator.
struct Object {
  Code pointer = nullptr;                     ///< Already evaluated, so reusable. Null for a braced list.
  clang::QualType type;                       ///< Never a reference.
  bool expiring = false;                      ///< The object is an rvalue, and may be moved from.
  bool temporary = false;                     ///< No code will see what a move leaves of the object.
  std::vector<Object> items = {};             ///< The items of a braced list.
  const clang::ValueDecl *function = nullptr; ///< The function or member that the expression names, if any.

  Code origin = nullptr; ///< The value that a temporary was made from. Inspect it, and never emit it.
  std::shared_ptr<const Object> view = nullptr; ///< The view whose begin or end this object is, if any.
  bool isEnd = false;                           ///< The object is the end of `view`.

  Object lvalue() const { return {pointer, type, false, false, items}; }
  Object moved() const { return {pointer, type, true, temporary}; }
  Object constant() const { return {pointer, type.withConst(), false, false, items}; }
  /// A subobject, which is const or expiring if this object is.
  Object part(Code inner, clang::QualType innerType) const {
    return {inner, type.isConstQualified() ? innerType.withConst() : innerType, expiring, temporary};
  }
};

using Objects = llvm::ArrayRef<Object>;

/// Receives each element of a range, and the label that ends the walk.
using ElementVisitor = llvm::function_ref<void(const Object &element, unsigned done)>;

/// One of the seven comparison operators.
using Comparison = clang::BinaryOperatorKind;
inline bool isEquality(Comparison relation) { return relation == clang::BO_EQ || relation == clang::BO_NE; }

} // namespace crdt::frontend
