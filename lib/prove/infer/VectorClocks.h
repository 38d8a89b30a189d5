#pragma once

#include "prove/infer/Guesser.h"

namespace crdt::prove {

/// Guesses about the vector clocks in the rows of one of StateTables::containers. Those about one state have
/// `scope`.
void guessVectorClocks(Guesser &guesser, int container, FactScope scope);

} // namespace crdt::prove
