// Fields that mean something only while a flag beside them says so.
//
// A hand-written optional keeps whatever its last value left behind, and so does a tombstone. Replicas differ
// in those remains, and no query sees them. A proof may compare states with such fields cleared. That is a
// slice like any other (base/Slice.h), so a wrong guess here can only cost the proof.
#pragma once

#include "prove/rules/SameAnswers.h"

namespace crdt::prove {

/// `slice`, blind to each field at those values of a `bool` or an enum beside it at which no query sees it.
/// Then that slice, blind at the same values to the fields beside those that only deliveries read, since a
/// tombstone that is final has no use for its timestamp. Gives only slices that differ from the one before.
std::vector<Slice> withoutRemains(Replicas &replicas, SameAnswers &answers, const Slice &slice);

} // namespace crdt::prove
