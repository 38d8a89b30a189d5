// Code that takes objects for bytes: `memcpy`, `memmove`, `memset`, `memcmp`, and casts between pointers.
//
// The IR's memory is typed, so each is lowered from the type that a pointer had before it was cast. A
// `void *` keeps that type, and a function that takes one is lowered anew for each type that it is given.
#pragma once

#include "frontend/lower/Object.h"

#include <cstdint>
#include <vector>

namespace clang {
class CallExpr;
class CastExpr;
class Expr;
class FunctionDecl;
class VarDecl;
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
/// The value of `place`, if that is of the form `*(T *)pointer` or `((T *)pointer)[index]`.
Code loadThroughCast(ObjectBuilder &b, const clang::Expr &place);
/// Emits `place = source` for such a place, if the result is not used.
Code storeThroughCast(ObjectBuilder &b, const clang::Expr &place, const clang::Expr &source);
/// Declares a variable such as `auto *words = (uint32_t *)bytes`, which may then stand for that cast in those
/// two forms. False for any other variable.
bool declareWordPointer(ObjectBuilder &b, const clang::VarDecl &variable);

bool isWritableVoidPointer(clang::QualType type);
/// The types of the operands that a call passes for such parameters.
std::vector<const ir::Type *> voidPointersAmong(const clang::FunctionDecl &callee,
                                                llvm::ArrayRef<Code> operands);

/// A cast of a pointer to one of another type, which goes on to be used. Refuses unless that is to the same
/// layout, to `void *`, or to constant bytes that cannot change while the function runs.
Code lowerPointerCast(ObjectBuilder &b, const clang::CastExpr &cast);

} // namespace crdt::frontend
