// How the lives of temporaries and locals begin and end. The end of a life is emitted only if something may
// still point to the object, so other code pays nothing.
#pragma once

#include "frontend/lower/Object.h"

#include <utility>
#include <vector>

namespace clang {
class CallExpr;
class MaterializeTemporaryExpr;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ExpressionLowering;
struct FunctionFrame;
struct FunctionLowering;
class ObjectBuilder;

class Lifetimes {
public:
  explicit Lifetimes(FunctionLowering &lowering);

  // Temporaries.
  Object materialize(const clang::MaterializeTemporaryExpr &temporary);
  /// Runs `initialization`, which makes a `type` from `source`. Then ends the lives of the temporaries in
  /// `source`, if the new object may point to them.
  void outliving(clang::QualType type, const clang::Expr *source, ir::Builder::Statements initialization);
  /// Evaluates `result`, and then gives up the smart pointers in the temporaries from `firstSlot` on.
  Code endTemporaryOwners(std::size_t firstSlot, Code result);

  // Locals. A local is lent once its address may have been stored somewhere.
  /// Notes that `place` holds a variable, and so outlasts the statement that declared it.
  void keepUntilScopeEnds(Code place);
  /// Lends the locals named in `source`, if the `type` that it is assigned to can hold an address.
  void lendAssigned(clang::QualType type, const clang::Expr *source);
  /// Lends the locals named in the arguments, if the callee could keep an address.
  void lendArguments(const clang::CallExpr &invocation);
  /// Runs `body`. Then ends the lives of the lent locals that it declared, and gives up its smart pointers.
  void withLocals(ir::Builder::Statements body);

private:
  using Temporaries = std::vector<std::pair<const clang::MaterializeTemporaryExpr *, Code>>;

  void lendLocalsIn(const clang::Expr *expression);
  /// The slots, from `firstSlot` on, that hold smart pointers.
  std::vector<unsigned> ownersFrom(std::size_t firstSlot) const;

  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  ExpressionLowering &expressions;
  Temporaries *temporaries = nullptr; ///< Collects the temporaries while `outliving` runs.
  std::vector<Code> lent;             ///< The slots of the lent locals.
  std::vector<unsigned> lasting; ///< The slots of variables, and of the temporaries that they keep alive.
};

} // namespace crdt::frontend
