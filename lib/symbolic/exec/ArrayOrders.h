// Comparisons of two packed arrays that the code spells out element by element.
//
// A UUID's `operator<` may be a loop, or a `memcmp` behind accessors. Its formula then speaks of 32 elements,
// although it depends only on which array is the lower, which is a comparison of two packed integers. That
// shorter formula is guessed from three examples, and is used if the solver shows it equal for all elements.
#pragma once

#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

/// `value` in terms of the order of two arrays of type `packed`, if it reads just their elements, by the
/// function `element`, and that order decides it. Otherwise `value` itself.
Term byOrderOfArrays(Vocabulary &vocabulary, const ir::Type &packed, const smt::Symbol &element, Term value);

} // namespace crdt::symbolic
