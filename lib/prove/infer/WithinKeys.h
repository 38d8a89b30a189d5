// Guesses about the sequences that keys hold. A position in a list such as Logoot is one: it copies a
// neighbour's position, and ends in something that no other position has.
#pragma once

#include "prove/infer/Guesser.h"

namespace crdt::prove {

/// That no such sequence in `state` holds `probe`, which is of type `type`.
std::vector<FactGroup> guessAbsentFromKeys(Replicas &replicas, TermSpan state, const ir::Type *type,
                                           TermSpan probe);

/// That the counts which stand beside a replica's id in such a sequence are not above the replica's own.
void guessCountsInKeys(Guesser &guesser);

} // namespace crdt::prove
