// Code that takes objects for bytes: `memcpy`, `memmove`, `memset`, `memcmp`, and casts between pointers.
//
// The IR's memory is typed, so each is lowered from the type that a pointer had before it was cast.
#pragma once

#include "frontend/lower/Object.h"

#include <cstdint>

namespace clang {
class CallExpr;
class CastExpr;
class Expr;
} // namespace clang

namespace crdt::frontend {

class ObjectBuilder;

/// A pointer, without the casts that change only its type.
const clang::Expr *withoutPointerCasts(const clang::Expr *pointer);
/// The name of the C library's function that is called, without any `__builtin_`. Empty for other calls.
llvm::StringRef nameInC(const clang::CallExpr &call);
/// How many objects of `size` bytes fill the number of bytes that `bytes` gives.
Code objectsIn(ObjectBuilder &b, const clang::Expr *bytes, std::uint64_t size);

/// Each of these gives null for any other expression.
Code lowerMemoryCall(ObjectBuilder &b, const clang::CallExpr &call);
/// The value of `place`, if that is of the form `*(T *)pointer`.
Code loadThroughCast(ObjectBuilder &b, const clang::Expr &place);
/// Emits `place = source` for such a place, if the result is not used.
Code storeThroughCast(ObjectBuilder &b, const clang::Expr &place, const clang::Expr &source);

/// A cast of a pointer to one of another type, which goes on to be used. Refuses unless that is to the same
/// layout, or to constant bytes that cannot change while the function runs.
Code lowerPointerCast(ObjectBuilder &b, const clang::CastExpr &cast);

} // namespace crdt::frontend
