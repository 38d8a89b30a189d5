// What the names in the function being lowered stand for.
#pragma once

#include "frontend/lower/Object.h"

#include <llvm/ADT/DenseMap.h>

namespace crdt::frontend {

struct FunctionFrame {
  const clang::FunctionDecl *declaration = nullptr; ///< Null in a function that has no source.
  /// The polymorphic class whose constructor or destructor is running on `this`, if any.
  const clang::CXXRecordDecl *constructing = nullptr;
  Code thisPointer = nullptr;   ///< Null outside a method, and in a lambda.
  Code closure = nullptr;       ///< In a lambda, a pointer to its captures.
  Code resultPointer = nullptr; ///< Where to build the result, if its type lives in place.
  llvm::DenseMap<const clang::Decl *, Code> variables; ///< A pointer to each parameter and local.
  /// The expressions whose objects are already known, and which must not be evaluated again.
  llvm::DenseMap<const clang::Expr *, Object> evaluated;
};

} // namespace crdt::frontend
