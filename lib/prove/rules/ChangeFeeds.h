// Digests that are cursors: for each sender, how far the replica has read that sender's own changes.
//
// The rule for digests needs that a state has all that any other leaves out for it. For cursors that rests on
// two more facts: a replica has all that its earlier states had, and each state of a sender has all that a
// later one leaves out for whoever has merged it. Together they are proved by induction over executions,
// after some plain ones, such as that no cursor is ahead of its sender's clock.
//
// These facts are large, so each step assumes only the few instances of them that it can use.
#pragma once

#include "prove/infer/Inference.h"

namespace crdt::prove {

/// Whether a merge notes which replica it has heard from.
bool keepsCursors(Replicas &replicas);

/// What holds of the digested state and the sender's, as the party "target" takes an answer from the party
/// "other". `digestIsOld` is what is known of that target and its digested state.
Term whatCursorsCover(Inference &inference, const Slice &slice, Term digestIsOld);

} // namespace crdt::prove
