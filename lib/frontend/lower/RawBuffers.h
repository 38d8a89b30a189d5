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

/// A pointer to the first of `count` new elements, each of which `make` gives.
Code allocateArray(ObjectBuilder &b, clang::QualType element, Code count, ir::Builder::Expression make);

} // namespace crdt::frontend
