#pragma once

#include "prove/infer/StateTables.h"

namespace crdt::prove {

/// Which invariants a proof tries to establish.
enum class GuessBreadth : std::uint8_t {
  Declared, ///< Only those that the user declared.
  Usual,    ///< Also the guesses that most classes need.
  Wide,     ///< Also the costly guesses.
};

/// Candidate invariants, in three families: within a state, between any two states, and between a replica
/// and any state. The class's declared invariants are among them. A wrong guess costs only time.
std::vector<FactGroup> guessInvariants(Replicas &replicas, const UsageClasses &usages,
                                       const Subjects &subjects, GuessBreadth breadth, bool withDeltas);

/// The declared invariants alone.
std::vector<FactGroup> declaredInvariants(Replicas &replicas, const Subjects &subjects);

} // namespace crdt::prove
