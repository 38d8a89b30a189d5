// The paper's rule, Non-Interf-1 and Non-Interf-2, for any policy.
//
// Fix two calls with their arguments, and a target state. Say that two source states are good if the calls,
// made in them, send nothing, break a promise, conflict, or commute on that target. Non-Interf-1 shows that
// the initial states are good. Non-Interf-2 shows that good states stay good when either takes any step: it
// receives a message made in any state at all, or makes a call of its own. Every reachable state is made by
// such steps, so the calls conflict or commute wherever they are made.
//
// Unlike in the paper, the executions in the induction need not be valid: to ask that would skip steps. Over
// the causal base the calls are concurrent, so no step carries their fresh values; without it, one may.
#pragma once

#include "prove/base/Conflicts.h"
#include "prove/base/Slice.h"

namespace crdt::prove {

/// Whether the two messages give states that agree in the slice, in either order.
Term commute(Replicas &replicas, const Slice &slice, const SourceCall &first, const SourceCall &second,
             const Party &target);

bool doNotInterfere(Replicas &replicas, const Slice &slice, const Discipline &discipline, unsigned first,
                    unsigned second);

} // namespace crdt::prove
