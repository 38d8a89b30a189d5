// A lemma for effectors that edit a list: they commute if both succeed, and neither adds or removes an
// element that the other looks up by its key.
//
// The lemma is proved for arbitrary messages and an arbitrary target, so it holds of any two calls. It then
// remains to show that the calls meet its condition. The solver thus has the indices in one query, and the
// sources, guards and invariants in another, where together they would multiply each other's instances.
#pragma once

#include "prove/base/Slice.h"

namespace crdt::prove {

/// Whether the state has a sequence that is read with its indices (symbolic/value/Membership.h).
bool holdsList(const Layout &state);

/// A condition under which the messages of two calls commute on `target`. Null if the lemma is not proved.
Term conditionToCommute(Replicas &replicas, const Slice &slice, const SourceCall &first,
                        const SourceCall &second, const Party &target);

} // namespace crdt::prove
