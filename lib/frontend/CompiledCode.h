// What a program needs in order to link, once it calls a class.
#pragma once

#include <llvm/ADT/SetVector.h>

namespace clang {
class CXXRecordDecl;
class ValueDecl;
} // namespace clang

namespace crdt::frontend {

/// Adds the functions and variables that the compiled form of `entities` refers to, with those that the
/// destructor of `record` and the program's start-up code refer to.
void addCompiledCode(const clang::CXXRecordDecl &record, llvm::SetVector<const clang::ValueDecl *> &entities);

} // namespace crdt::frontend
