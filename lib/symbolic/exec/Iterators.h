#pragma once

#include "symbolic/exec/Extents.h"
#include "symbolic/exec/Staleness.h"

namespace crdt::symbolic {

/// An iterator that a loop being summarised has put at its generic key.
struct Walker {
  TermList iterator;
  TermList key;
  Extent extent; ///< The container at the start of the iteration.
  TermList successor;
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

private:
  Paths &paths;
  Hazards &hazards;
  const Staleness &staleness;
  Extents &extents;
  smt::Terms &terms = paths.terms;
};

} // namespace crdt::symbolic
