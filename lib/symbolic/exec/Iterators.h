#pragma once

#include "symbolic/exec/Positions.h"
#include "symbolic/exec/Staleness.h"

namespace crdt::symbolic {

/// An iterator that a loop being summarised has put at its generic key.
struct Walker {
  TermList iterator;
  TermList key;
  Extent extent; ///< The container at the start of the iteration.
  TermList successor;
  bool backwards = false; ///< The loop's iterator stands at `successor`, and is about to step to the key.
};

/// Steps and compares iterators.
class Iterators {
public:
  Iterators(Paths &paths, Hazards &hazards, const Staleness &staleness, Extents &extents)
      : paths(paths), hazards(hazards), staleness(staleness), extents(extents) {}

  /// The iterator before `iterator` if `node` is an Op::Previous, and otherwise the one after it.
  TermList step(const ir::Node &node, TermSpan iterator, const Extent &extent, TermSpan key);
  Term areEqual(const ir::Node &node, TermSpan first, TermSpan second);
  /// Whether only the element at the walker's key has come or gone since its iteration began.
  bool isUndisturbed(const Walker &walker, const ir::Node &at);

  std::vector<Walker> walkers;         ///< Set by the enclosing loops. Stepping a walker gives its successor.
  std::vector<const Place *> advanced; ///< The element from which each forward step so far has started.
  std::vector<const Place *> retreated; ///< Likewise for backward steps.

private:
  Paths &paths;
  Hazards &hazards;
  const Staleness &staleness;
  Extents &extents;
  smt::Terms &terms = paths.terms;

public:
  Positions positions{paths, hazards, extents};
};

} // namespace crdt::symbolic
