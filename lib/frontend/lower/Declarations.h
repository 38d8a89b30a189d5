// Questions about Clang's declarations that several parts of lowering ask.
#pragma once

#include <clang/AST/Type.h>

namespace clang {
class CallExpr;
} // namespace clang

namespace crdt::frontend {

clang::QualType recordType(const clang::CXXRecordDecl &record);
/// Whether `type` is the stand-in for a type parameter of a template that the file never instantiates.
bool isOpaque(clang::QualType type);
bool hasAnnotation(const clang::Decl &declaration, llvm::StringRef annotation);
/// Whether the declaration is the C or C++ library's, or counts as such (ThirdParty.h). A user's
/// specialisation of `std::hash` does not.
bool isLibrary(const clang::Decl &declaration);
/// Whether any namespace around the declaration has this name.
bool isInNamespace(const clang::Decl &declaration, llvm::StringRef name);
/// Whether the function has an implicit `this`.
bool takesReceiver(const clang::FunctionDecl &function);
/// Whether the function is `std::is_constant_evaluated`, or what that is made of.
bool isConstantEvaluationTest(const clang::FunctionDecl &function);
/// Whether an exception that leaves this definition ends the program.
bool isNoexcept(const clang::FunctionDecl &definition);
/// Whether an object of class `derived` has several bases of class `base`.
bool isRepeatedBase(const clang::CXXRecordDecl &derived, const clang::CXXRecordDecl &base);
/// Whether `base` is the class `derived` itself, or a base of it that is public and not repeated.
bool convertsToBase(const clang::CXXRecordDecl &derived, const clang::CXXRecordDecl &base);
/// Whether the type is a class that has, or inherits, an `operator new` or an `operator delete`.
bool hasOwnAllocation(clang::QualType type);
llvm::ArrayRef<const clang::Expr *> argumentsOf(const clang::CallExpr &call);

} // namespace crdt::frontend
