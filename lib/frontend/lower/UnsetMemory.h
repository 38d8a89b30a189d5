// Memory that nothing has set. A replica and its statics start on zeroed memory; other objects do not.
#pragma once

#include "frontend/lower/Object.h"

#include <string>

namespace clang {
class CXXConstructorDecl;
class VarDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ExpressionLowering;
struct FunctionFrame;
struct FunctionLowering;
class ObjectBuilder;

class UnsetMemory {
public:
  explicit UnsetMemory(FunctionLowering &lowering);

  /// The value left by a declaration that sets nothing: numbers are indeterminate, a type parameter is
  /// unspecified, and the rest is zero.
  Code uninitialized(clang::QualType type, const std::string &name);
  /// As ExpressionLowering::initialize, for a destination that is on zeroed memory.
  void initializeZeroed(Code destination, clang::QualType type, const clang::Expr *expression);
  void initializeStatic(Code destination, const clang::VarDecl &definition);
  /// Whether `place` is the destination of the `initializeZeroed` that is running.
  bool isZeroed(Code place) const { return place && place == zeroed; }

  /// Says whether the function being lowered is a constructor whose object is on unset memory.
  void setConstructingUnset(bool isUnset) { onUnsetMemory = isUnset; }
  bool isConstructingUnset() const { return onUnsetMemory; }
  /// On unset memory, makes the fields that `constructor` does not initialise indeterminate.
  void unsetOmittedFields(const clang::CXXConstructorDecl &constructor);
  /// Initialises a base or a field of the object that this constructor builds.
  void initializePart(Code destination, clang::QualType type, const clang::Expr *expression);

private:
  ObjectBuilder &b;
  ClassContext &context;
  FunctionFrame &frame;
  ExpressionLowering &expressions;
  Code zeroed = nullptr;
  bool onUnsetMemory = false;
};

} // namespace crdt::frontend
