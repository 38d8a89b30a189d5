#pragma once

#include "prove/infer/Guesser.h"

namespace crdt::prove {

/// Guesses that tie masks to the rows of one of StateTables::containers.
void guessMasks(Guesser &guesser, int container);

} // namespace crdt::prove
