// What the source of a function shows of its effects, for code that need not be lowered if it has none.
#pragma once

#include <llvm/ADT/StringRef.h>

namespace clang {
class Decl;
class FunctionDecl;
} // namespace clang

namespace crdt::frontend {

/// Whether one of that library's own headers declares it. Anyone may open a namespace of that name.
bool belongsTo(const clang::Decl &declaration, llvm::StringRef library);
/// Whether a declaration is the user's, and not that of a library whose effects are known.
bool isUsers(const clang::Decl &declaration);

/// Whether a function that is given only constants may throw or change something, or has no body to tell by.
bool mayHaveEffects(const clang::FunctionDecl &function);

} // namespace crdt::frontend
