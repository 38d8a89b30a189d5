// A binary search that is written by hand, in a sequence that is read as an ordered set.
//
// The loop keeps two indices, which start at 0 and at the size. It ends when they meet. Until then it looks
// at one element between them, and by that element alone moves the lower index past it, moves the upper index
// to it, or leaves early. Suppose that the elements which it passes come first, and that only the next one
// may make it leave. That element's index, or the size if there is none, then always lies between the two
// indices, and the indices come closer in each iteration. So the loop leaves at that element, or both indices
// end there. Where the elements are in no such order, there is a gap.
#pragma once

#include "symbolic/loops/Iteration.h"

namespace crdt::symbolic {

/// If the loop is such a search, runs all but the iteration that finds the indices equal.
bool runBisection(Iteration &iteration);

} // namespace crdt::symbolic
