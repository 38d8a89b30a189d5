#pragma once

#include "prove/infer/Guesser.h"

namespace crdt::prove {

void guessCoverage(Guesser &guesser);
void guessChecks(Guesser &guesser);

} // namespace crdt::prove
