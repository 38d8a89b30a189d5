// Calls of the functions that the config's `functions` describes. Their bodies are never read.
#pragma once

#include "frontend/lower/Object.h"
#include "ir/Class.h"

namespace clang {
class Expr;
class FunctionDecl;
} // namespace clang

namespace crdt::frontend {

class ObjectBuilder;

struct PromisedCall {
  const ir::Assumption &promise;
  const clang::Expr &whole; ///< The call or the construction.
  const clang::FunctionDecl &callee;
  const clang::Expr *receiver = nullptr;
  llvm::ArrayRef<const clang::Expr *> arguments;
};

/// Gives a pointer if the function returns a reference, and otherwise the value.
Code lowerPromisedCall(ObjectBuilder &b, const PromisedCall &call);
/// Any value of the type, which histories show as given by `source`.
Code arbitraryValue(ObjectBuilder &b, const ir::Type *type, const std::string &source);

} // namespace crdt::frontend
