// Calls and constructions as the user writes them: direct, virtual and through pointers.
#pragma once

#include "frontend/lower/FunctionQueue.h"
#include "frontend/lower/Object.h"

#include <vector>

namespace clang {
class CXXConstructExpr;
class CXXInheritedCtorInitExpr;
class CXXMethodDecl;
class CallExpr;
} // namespace clang

namespace crdt::frontend {

class ExpressionLowering;
struct FunctionFrame;
struct FunctionLowering;
class LibraryCallLowering;
class Lifetimes;
class OperatorLowering;
class UnsetMemory;

/// Results, and the place `into`, mean what they do in ExpressionLowering::evaluate.
class CallLowering {
public:
  explicit CallLowering(FunctionLowering &lowering);

  Code lowerCall(const clang::CallExpr &invocation, Code into);
  Code lowerConstruction(const clang::CXXConstructExpr &construction, Code into);
  Code lowerInheritedConstruction(const clang::CXXInheritedCtorInitExpr &construction, Code into);

  /// The lowered form of one of the user's functions. Refuses one that has no body.
  const ir::Function &functionFor(const clang::FunctionDecl &callee, CallContext callContext = {});
  /// The value of CallContext::takesStringStream for a call with these operands.
  bool passesStringStream(llvm::ArrayRef<Code> operands);
  /// Calls `callee`, passing it `into` first if its result lives in place.
  Code finishCall(const ir::Function &callee, clang::QualType result, std::vector<Code> operands, Code into);
  /// Emits the body of a dispatcher, for a receiver that is known to be a `dynamic` or derived from one.
  void dispatchVirtual(const clang::CXXMethodDecl &method, const clang::CXXRecordDecl &dynamic,
                       Code receiver);
  /// How many calls so far have given the user's code the address of an object that it is building.
  unsigned constructionsInPlace() const { return constructorCalls; }

private:
  /// Builds a `type`, which is the construction's own type or that of an element of it.
  Code construct(const clang::CXXConstructExpr &construction, clang::QualType type, Code into, bool isUnset);
  Code lowerIndirectCall(const clang::CallExpr &invocation);
  Code lowerBuiltInMember(const clang::CallExpr &invocation, const clang::Expr *receiver);
  std::vector<Code> operandsFor(const clang::FunctionDecl &callee,
                                llvm::ArrayRef<const clang::Expr *> arguments);

  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  ExpressionLowering &expressions;
  OperatorLowering &operators;
  LibraryCallLowering &libraryCalls;
  Lifetimes &lifetimes;
  UnsetMemory &unsetMemory;
  unsigned constructorCalls = 0;
};

} // namespace crdt::frontend
