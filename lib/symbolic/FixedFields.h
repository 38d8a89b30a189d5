// Fields that the constructor sets to a known number and nothing changes, such as the size of a sketch.
//
// A summary is made on an arbitrary state, where a loop up to such a field may have no closed form. Every
// state of a replica has the constructor's number there, so the method may as well be run with that number.
#pragma once

#include "symbolic/Summary.h"

namespace crdt::symbolic {

/// Makes the effect of `summary` anew with the fixed fields known, if it has such a loop and reads one of
/// them.
void useFixedFields(Summaries &summaries, Summary &summary, RunMode mode);

} // namespace crdt::symbolic
