#pragma once

#include "prove/infer/Guesser.h"

namespace crdt::prove {

/// The family of guesses about packed stamps, tagged unions and owning pointers.
void guessEncodings(Guesser &guesser, int container);

} // namespace crdt::prove
