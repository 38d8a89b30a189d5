// The rule for a collector of stable messages: nobody can tell that it has run.
//
// Say that two states are alike if collecting the message makes them equal. A state is like itself once
// collected. The rule shows that like states give the same answers, and that each step which is still
// possible sends the same message from both, fails in both or neither, and leaves them alike. Those steps are
// the replica's own calls, and the messages of events that causally follow the stable one; with
// CRDT_AT_LEAST_ONCE, any message. So the last collection of an execution can be dropped with no change to
// any message or answer, and by induction all of them can. What is proved of the class without its collectors
// therefore holds of the class with them.
//
// The facts that the rule assumes are those of the class without collectors. They are assumed only of the
// leaves that no collector changes, in which the two executions agree. A class with a merge sends its
// collected states to others, so it is not for this rule.
#pragma once

#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

/// `attempt` is about the class without its stable collectors. They must not change whether `property` holds,
/// either.
Proof stableCollectionIsUnseen(ProofAttempt &attempt, symbolic::Summaries &written,
                               std::optional<ir::Property> property);

} // namespace crdt::prove
