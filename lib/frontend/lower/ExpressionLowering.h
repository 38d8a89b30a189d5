// Expressions. Operators and calls are passed on to OperatorLowering and CallLowering.
#pragma once

#include "frontend/lower/Object.h"
#include "frontend/lower/Unions.h"

namespace clang {
class ArraySubscriptExpr;
class CXXDeleteExpr;
class CXXNewExpr;
class CXXThrowExpr;
class FieldDecl;
class LambdaExpr;
class MaterializeTemporaryExpr;
class MemberExpr;
class StmtExpr;
class StringLiteral;
class VarDecl;
} // namespace clang

namespace crdt::frontend {

class CallLowering;
class ClassContext;
class Cleanups;
struct FunctionFrame;
struct FunctionLowering;
class LibraryCallLowering;
class Lifetimes;
class ObjectBuilder;
class OperatorLowering;
class StatementLowering;
class UnsetMemory;

/// A method that returns Code emits nothing. A method that returns an Object, or nothing, emits its work.
class ExpressionLowering {
public:
  explicit ExpressionLowering(FunctionLowering &lowering);

  /// Gives a pointer for a glvalue and a value for a prvalue. If a place `into` is offered, the value may be
  /// built there instead, and the result is then Unit.
  Code evaluate(const clang::Expr *expression, Code into = nullptr);
  Code value(const clang::Expr *expression);
  /// A pointer to the result, which is put in a temporary if it is a prvalue.
  Code address(const clang::Expr *expression);
  Object object(const clang::Expr *expression);
  /// Constructs the result at `destination`, or binds the reference there.
  void initialize(Code destination, clang::QualType type, const clang::Expr *expression);
  /// Evaluates an expression for its effects alone.
  void discard(const clang::Expr *expression);
  bool isDiscarded(const clang::Expr &expression) const { return discarded == &expression; }
  /// The number that Clang can work out for `expression`, or null.
  Code constant(const clang::Expr *expression);
  /// The number to which the compiler initialises `variable`, or null if its initialiser is to be lowered.
  Code compileTimeValue(const clang::VarDecl &variable);
  /// The position that `&array[index]` forms, which may be the array's end. Null for any other operand of
  /// `&`.
  Code arrayPosition(const clang::Expr &element);
  /// A pointer to the variable or function that a name refers to.
  Code lowerName(const clang::ValueDecl &named);

  Unions unions;

private:
  Code lowerExpression(const clang::Expr *e, Code into);
  Code lowerStatic(const clang::VarDecl &variable);
  Code lowerMember(const clang::MemberExpr &access);
  Code member(Code record, const clang::FieldDecl &named);
  Code lowerSubscript(const clang::ArraySubscriptExpr &subscript);
  Code lowerTemporary(const clang::MaterializeTemporaryExpr &temporary);
  Code lowerFullExpression(const clang::Expr *inner, Code into);
  Code lowerList(const clang::Expr &list, llvm::ArrayRef<const clang::Expr *> parts,
                 const clang::Expr *filler, Code into);
  Code lowerArray(const clang::Expr &list, llvm::ArrayRef<const clang::Expr *> parts,
                  const clang::Expr *filler);
  Code lowerLambda(const clang::LambdaExpr &lambda);
  Code lowerStatementExpression(const clang::StmtExpr &block);
  Code lowerUnion(const clang::Expr &list, llvm::ArrayRef<const clang::Expr *> parts, Code into);
  /// A call that deals in raw memory or ends an object's life. Null for any other.
  Code lowerLowLevelCall(const clang::CallExpr &call);
  Code lowerPlacementNew(const clang::CXXNewExpr &allocation);
  Code lowerNew(const clang::CXXNewExpr &allocation);
  Code lowerDelete(const clang::CXXDeleteExpr &deletion);
  Code lowerThrow(const clang::CXXThrowExpr &exception);
  Code lowerStringArray(const clang::StringLiteral &literal);
  Code self();

  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  StatementLowering &statements;
  OperatorLowering &operators;
  CallLowering &calls;
  LibraryCallLowering &libraryCalls;
  Cleanups &cleanups;
  Lifetimes &lifetimes;
  UnsetMemory &unsetMemory;
  Code aggregate = nullptr; ///< What `this` means in a default member initialiser of an aggregate.
  const clang::Expr *discarded = nullptr;
  const clang::Expr *adopted = nullptr; ///< The last `new` that was seen to go straight to a smart pointer.
};

} // namespace crdt::frontend
