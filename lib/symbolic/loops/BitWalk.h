// A loop that takes the set bits of a mask one by one, as `for (left = mask; left; left &= left - 1)` does.
//
// The body runs once on an unknown mask that is not zero. If it always clears just the lowest bit of that
// mask, or just the highest, then the loop is a walk over the positions of the bits that the mask starts
// with.
#pragma once

#include "symbolic/loops/Iteration.h"

#include <functional>
#include <vector>

namespace crdt::symbolic {

struct BitWalk {
  Spot spot;
  unsigned width = 0;
  bool downwards = false;
  Term start; ///< The mask before the loop.
  Term rest;  ///< The mask before the generic iteration.
  Term key;   ///< The position of the bit that the generic iteration takes.

  Walk range() const;
  /// Whether `after` is `rest` without the bit at `key`.
  bool advances(Vocabulary &vocabulary, Term after) const;
  /// Rewrites a term of the generic iteration so that it speaks of `start` and `key`, and not of `rest`.
  std::function<Term(Term)> inTermsOfKey() const;
};

/// The candidates, once the first iteration has been run.
std::vector<BitWalk> bitWalksOf(Iteration &iteration);

} // namespace crdt::symbolic
