// What a query's caller sees: values in place of references, pointers and iterators.
#pragma once

#include "frontend/lower/Body.h"

namespace crdt::frontend {

bool holdsKind(const ir::Type *type, llvm::ArrayRef<ir::Kind> kinds);
/// Whether a value of the type can hold a pointer, an iterator or something with no model.
bool holdsLink(const ir::Type *type);

/// The value of `object`, with each pointer and iterator in it replaced by its optional target.
Code answerOf(Body &b, const Object &object);

/// Compares two results of `answerOf`. Null if Op::Equal does.
const ir::Function *answerComparison(Program &program, clang::QualType type, const ir::Type *answer,
                                     ir::Position position);

} // namespace crdt::frontend
