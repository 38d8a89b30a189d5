// What a query's caller sees: values in place of references, pointers and iterators.
#pragma once

#include "frontend/lower/ObjectBuilder.h"

namespace crdt::frontend {

/// The value of `object`, with each pointer and iterator in it replaced by its optional target.
Code answerOf(ObjectBuilder &b, const Object &object);

/// A function that says whether two results of `answerOf` are the same answer. Null if Op::Equal says that.
const ir::Function *answerComparison(ClassContext &context, clang::QualType type, const ir::Type *answer,
                                     ir::Position position);

} // namespace crdt::frontend
