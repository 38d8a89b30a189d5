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
/// Whether the declaration is the C or C++ library's. A user's specialisation of `std::hash` is not.
bool isLibrary(const clang::Decl &declaration);
/// Whether any namespace around the declaration has this name.
bool isInNamespace(const clang::Decl &declaration, llvm::StringRef name);
/// Whether the function has an implicit `this`.
bool takesReceiver(const clang::FunctionDecl &function);
llvm::ArrayRef<const clang::Expr *> argumentsOf(const clang::CallExpr &call);

} // namespace crdt::frontend
