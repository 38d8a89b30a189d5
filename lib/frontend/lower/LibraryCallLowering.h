// Turns the syntax of a call of the standard library into a LibraryCall, and hands that to its model.
#pragma once

#include "frontend/lower/Object.h"
#include "frontend/lower/OperandOrder.h"

#include <vector>

namespace clang {
class CXXMemberCallExpr;
class CallExpr;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ExpressionLowering;
struct FunctionFrame;
struct FunctionLowering;
class Lifetimes;
class ObjectBuilder;
class OperatorLowering;

class LibraryCallLowering {
public:
  explicit LibraryCallLowering(FunctionLowering &lowering);

  /// The result, and the place `into`, mean what they do in ExpressionLowering::evaluate.
  Code lowerLibraryCall(const clang::CallExpr &invocation, const clang::Expr *receiver, Code into);
  /// Evaluates an argument for a model. With `throughPointer`, gives the object that the argument points to.
  Object libraryOperand(const clang::Expr *expression, bool throughPointer = false);
  /// Evaluates the arguments that the caller wrote, leaving out default ones.
  std::vector<Object> libraryOperands(llvm::ArrayRef<const clang::Expr *> arguments, Sequencing sequencing);

private:
  Object viewEdge(const clang::CXXMemberCallExpr &edge);

  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  ExpressionLowering &expressions;
  OperatorLowering &operators;
  Lifetimes &lifetimes;
};

} // namespace crdt::frontend
