#pragma once

#include "prove/infer/Tables.h"

namespace crdt::prove {

/// Only what the user declared, or also the guesses that most classes need, or the costly ones too.
enum class Breadth : std::uint8_t { Declared, Usual, Wide };

/// Candidate invariants, in three families: within a state, between any two states, and between a replica
/// and any state. The class's declared invariants are among them. A wrong guess costs only time.
std::vector<FactGroup> guessInvariants(Model &model, const Sorts &sorts, const Subjects &subjects,
                                       Breadth breadth, bool withDeltas);

/// The declared invariants alone.
std::vector<FactGroup> declaredInvariants(Model &model, const Subjects &subjects);

} // namespace crdt::prove
