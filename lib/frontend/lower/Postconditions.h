// CRDT_ENSURE, in two steps. While functions are lowered, each statement becomes a marker: a call of its
// condition on the values that it names. Then each call that reaches a marker gets a copy of its code in
// which the marker keeps those values, and the markers are erased from the code that the class really runs.
#pragma once

#include "frontend/lower/ObjectBuilder.h"

#include <string>

namespace crdt::frontend {

/// Emits the marker for a CRDT_ENSURE in the function being lowered.
void markPostcondition(ObjectBuilder &b, const clang::Expr &condition, std::string text);
/// Emits a marker for each of the config's `ensure` conditions on a call, which indexes MarkedClass::calls.
void markConfigPostconditions(ObjectBuilder &b, unsigned call, Objects arguments);

/// Once all code is written, turns the markers into ir::Class::postconditions.
void extractPostconditions(ClassContext &context);

} // namespace crdt::frontend
