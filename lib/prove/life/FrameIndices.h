// A decode that fills a set or map reads element `i` of its frame, for some `i` below a count. Where that is
// known, its offsets do not wrap and lie within the frame, and its bytes add up again without the solver.
#pragma once

#include "smt/Term.h"

namespace crdt::prove {

/// An equal term, simplified wherever a search for an index has shown that index to be in range.
smt::Term withIndicesInRange(smt::Term term);

} // namespace crdt::prove
