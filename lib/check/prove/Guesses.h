#pragma once

#include "check/prove/Tables.h"

namespace crdt::check::prove {

/// Candidate invariants, in three families: within a state, between any two states, and between a replica
/// and any state. The class's declared invariants are among them. A wrong guess costs only time.
std::vector<FactGroup> guessInvariants(Model &model, const Sorts &sorts, const Subjects &subjects,
                                       bool withDeltas);

/// The declared invariants alone.
std::vector<FactGroup> declaredInvariants(Model &model, const Subjects &subjects);

} // namespace crdt::check::prove
