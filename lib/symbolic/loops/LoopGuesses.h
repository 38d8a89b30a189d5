#pragma once

#include "symbolic/loops/Iteration.h"
#include "symbolic/loops/LoopInvariants.h"

namespace crdt::symbolic {

/// A set of tuples, and an integer that may stand for all tuples that count up to it, as an entry of a
/// version vector does beside a cloud of dots. Terms are over `tuple` and the carried symbols.
struct LoopWatermark {
  TermList tuple;
  unsigned position = 0; ///< The part of the tuple that counts.
  TermList pins;         ///< For each other part, the one value at which the loop works; null if none.
  Term member;           ///< Whether the set holds the tuple.
  int set = 0;           ///< The set's index among the loop's variables.
  bool changesSet = false;
  int level = 0;     ///< The integer's index there.
  TermList levelKey; ///< The integer's parameters, as parts of the tuple.
  Term top;          ///< The highest count that the integer stands for.
  Term applies;      ///< Whether the integer speaks of the tuple at all.

  Term isBelow() const { return applies && atMost(tuple[position], top); }
  Term isNext() const { return applies && equal(tuple[position], top + 1); }
  /// Whether the set or the integer stands for the tuple.
  Term covers() const { return member || isBelow(); }
};

/// The candidates whose integer has no `last` value yet. Adds their sets to the loop's variables.
std::vector<LoopWatermark> findLoopWatermarks(const Iteration &iteration, InferredLoop &loop);

/// Fills in the guesses and measures of `loop`. A wrong one costs only time.
void guessLoopInvariants(const Iteration &iteration, const LoopInvariants &invariants,
                         llvm::ArrayRef<LoopWatermark> watermarks, InferredLoop &loop);

} // namespace crdt::symbolic
