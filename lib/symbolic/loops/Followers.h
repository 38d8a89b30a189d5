#pragma once

#include "symbolic/loops/Iteration.h"

namespace crdt::symbolic {

inline constexpr unsigned iteratorWidth = pointerKeyWidth + 2;

/// An iterator that a loop steps, or an index that stands for one (Cursors.h).
struct Cursor {
  Spot spot; ///< Where the iterator's first leaf is.
  Extent extent;
  TermList start;
  bool isIndex = false;
  bool backwards = false; ///< It stands just after the element that it visits next.
};

/// An integer that a loop moves by one.
struct Counter {
  Spot spot;
  int stride = 1;
};

/// Counters, and iterators into dense sequences, that move in step with a walk over consecutive integers,
/// as the second range of `std::transform` does. Their values follow from the number of iterations so far.
class Followers {
public:
  explicit Followers(Iteration &iteration) : iteration(iteration) {}
  /// The cursors and counters that could follow a walk which is itself driven by the leaf at `lead`.
  Followers(Iteration &iteration, llvm::ArrayRef<Cursor> cursors, llvm::ArrayRef<Counter> counters,
            Spot lead);

  bool empty() const { return cursors.empty() && counters.empty(); }
  void addSpotsTo(std::set<Spot> &spots) const;
  /// Puts the followers where they are after some iterations.
  void placeAfter(Term iterations) const;
  bool areAfter(Term iterations) const;

  const std::vector<Counter> &followingCounters() const { return counters; }

private:
  std::vector<std::pair<Spot, TermList>> valuesAfter(Term iterations) const;

  Iteration &iteration;
  std::vector<Cursor> cursors;
  std::vector<Counter> counters;
};

} // namespace crdt::symbolic
