// What a query's caller sees: values in place of references, pointers and iterators.
#pragma once

#include "frontend/lower/ObjectBuilder.h"

namespace crdt::frontend {

struct Answer {
  Code value = nullptr;
  const ir::Function *comparison = nullptr; ///< As `answerComparison` gives it.
};

/// Calls a query on `self`. The answer is what it returns, with what it leaves in its parameters. `shape` is
/// the query whose types the answer has: `query` itself, unless that is a model's.
Answer ask(ObjectBuilder &b, const clang::CXXMethodDecl &query, const Object &self,
           std::vector<Object> arguments, const clang::CXXMethodDecl &shape);

/// The value of `object`, with each pointer and iterator in it replaced by its optional target.
Code answerOf(ObjectBuilder &b, const Object &object);

/// A function that says whether two results of `answerOf` are the same answer. Null if Op::Equal says that.
const ir::Function *answerComparison(ClassContext &context, clang::QualType type, const ir::Type *answer,
                                     ir::Position position);

} // namespace crdt::frontend
