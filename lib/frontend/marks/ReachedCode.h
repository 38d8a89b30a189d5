// The user's code that some code may run, judged from its text and without lowering it.
#pragma once

#include <llvm/ADT/ArrayRef.h>

#include <vector>

namespace clang {
class Decl;
class Stmt;
} // namespace clang

namespace crdt::frontend {

/// The statements and expressions that `roots` may run: their own, and those of the functions, destructors
/// and initialisers that they use. A root is a function or a variable. Code that has no body is taken to call
/// nothing, except that the standard library may call the special members and operators of the types that it
/// is given.
std::vector<const clang::Stmt *> reachedCode(llvm::ArrayRef<const clang::Decl *> roots);
std::vector<const clang::Stmt *> reachedCode(const clang::Stmt &root);

/// The function, variable or other declaration that a name, a member access or a construction uses; or null.
const clang::Decl *usedBy(const clang::Stmt &statement);

} // namespace crdt::frontend
