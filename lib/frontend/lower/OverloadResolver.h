// Overload resolution for the calls that the standard library would make.
#pragma once

#include <clang/AST/OperationKinds.h>
#include <clang/AST/Type.h>

namespace clang {
class Sema;
} // namespace clang

namespace crdt::frontend {

/// Has Clang build the expressions that the standard library's unparsed bodies would hold, so that overload
/// resolution, conversions and deduction are the compiler's own. Each method gives null if its expression is
/// ill-formed.
class OverloadResolver {
public:
  using Operand = const clang::Expr *;

  OverloadResolver(clang::Sema &sema, clang::SourceLocation location) : sema(sema), location(location) {}

  /// An expression that stands for an object: an xvalue if the object is expiring, else an lvalue.
  Operand placeholder(clang::QualType type, bool expiring = false);

  Operand binary(clang::BinaryOperatorKind op, Operand left, Operand right);
  Operand unary(clang::UnaryOperatorKind op, Operand operand);
  Operand call(Operand callee, llvm::ArrayRef<Operand> arguments);
  Operand callMember(Operand object, llvm::StringRef name, llvm::ArrayRef<Operand> arguments);
  /// A call of the function that argument-dependent lookup finds.
  Operand callFree(llvm::StringRef name, llvm::ArrayRef<Operand> arguments);
  /// `type(arguments...)`.
  Operand construct(clang::QualType type, llvm::ArrayRef<Operand> arguments);

  /// Whether the type is complete, after instantiating it if need be.
  bool isComplete(clang::QualType type);
  /// `typename type::name`, or null.
  clang::QualType memberType(clang::QualType type, llvm::StringRef name);

private:
  template <class Build> Operand attempt(Build build);
  /// The member type that a container or an iterator of the user's would declare, going by its methods.
  clang::QualType impliedType(clang::QualType type, llvm::StringRef name);

  clang::Sema &sema;
  clang::SourceLocation location;
};

} // namespace crdt::frontend
