// Arrays that the code allocates itself. Each is a Sequence in a cell of its own, and the pointer that C++
// hands out leads to its first element.
#pragma once

#include "frontend/lower/Object.h"

namespace clang {
class CallExpr;
class CastExpr;
class CXXNewExpr;
class FieldDecl;
class VarDecl;
} // namespace clang

namespace crdt::frontend {

class ClassContext;
class ObjectBuilder;

/// A pointer to the first of `count` new elements, each of which `make` gives. With no `make`, they are
/// unset.
Code allocateArray(ObjectBuilder &b, clang::QualType element, Code count, ir::Builder::Expression make = {});
/// Frees what `pointer` leads to, unless it is null.
void freeArray(ObjectBuilder &b, Code pointer);
Code lowerArrayNew(ObjectBuilder &b, const clang::CXXNewExpr &allocation);
/// Lowers a cast of what `malloc`, `calloc` or `operator new` gives. Null for any other cast.
Code lowerCastAllocation(ObjectBuilder &b, const clang::CastExpr &cast);
/// Lowers a call of `free` or `operator delete`. Null for any other call.
Code lowerFree(ObjectBuilder &b, const clang::CallExpr &call);

/// The layout of a field, given that of its type. A plain pointer that the class's destructor frees is an
/// owning one.
const ir::Type *withOwning(ClassContext &context, const clang::FieldDecl &field, const ir::Type *layout);
/// Whether a variable or parameter is a pointer that its function steps through an array. It is then kept as
/// an iterator, so that a proof can summarise the loop.
bool isCursor(ObjectBuilder &b, const clang::VarDecl &variable);

} // namespace crdt::frontend
