// Built-in operators and conversions.
#pragma once

#include "frontend/lower/Object.h"

namespace clang {
class AbstractConditionalOperator;
class BinaryOperator;
class CXXRewrittenBinaryOperator;
class CastExpr;
class UnaryOperator;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ExpressionLowering;
struct FunctionFrame;
struct FunctionLowering;
class LibraryCallLowering;
class ObjectBuilder;

/// Results, and the place `into`, mean what they do in ExpressionLowering::evaluate.
class OperatorLowering {
public:
  explicit OperatorLowering(FunctionLowering &lowering);

  Code lowerCast(const clang::CastExpr &cast, Code into);
  Code lowerUnary(const clang::UnaryOperator &unary);
  Code lowerBinary(const clang::BinaryOperator &binary, Code into);
  Code lowerRewritten(const clang::CXXRewrittenBinaryOperator &comparison);
  Code lowerConditional(const clang::AbstractConditionalOperator &conditional, Code into);
  /// An ir pointer to the target of a C++ pointer, whose value may be an iterator, a string or a function.
  Code dereference(Code pointer);

private:
  Code lowerClassCast(const clang::CastExpr &cast);
  Code lowerStep(const clang::UnaryOperator &unary);
  Code lowerAssignment(const clang::BinaryOperator &assignment);
  /// Gives null unless `conjunction` is the expansion of CRDT_REQUIRE.
  Code lowerPromise(const clang::BinaryOperator &conjunction);
  Code calculate(clang::BinaryOperatorKind op, Code left, Code right);

  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  ExpressionLowering &expressions;
  LibraryCallLowering &libraryCalls;
};

} // namespace crdt::frontend
