#pragma once

#include "prove/base/Slice.h"
#include "prove/infer/Guesser.h"

namespace crdt::prove {

void guessCoverage(Guesser &guesser);
/// For rules/ChangeFeeds.h. Unlike other guesses about two states, these need not hold in either order.
void guessCursors(Guesser &guesser, const Slice &slice);
void guessChecks(Guesser &guesser);

} // namespace crdt::prove
