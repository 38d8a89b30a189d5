// Loops that search, grow and trim an ordered set or map, or a sequence that is read as one. The solver
// checks what each iteration does, so the way in which the code spells it does not matter.
#pragma once

#include "symbolic/loops/Iteration.h"

namespace crdt::symbolic {

/// An iteration may search a whole container, as `lower_bound` does, and yet depend on and change only one
/// key. Restates the steps of such a container so that they mention no other key.
void dropSearches(Vocabulary &vocabulary, const Walk &walk, llvm::MutableArrayRef<Carried> carried);

/// The keys of a set once the iterations that meet a condition have run, if each adds a key and keeps the
/// best n. It is the best n of all those keys, since a key that is not among the best of some is not among
/// the best of more. Empty for any other `present`. `unknown` gives the result for a set that starts with
/// more than n.
std::function<Term(Term visited)> keptBest(Vocabulary &vocabulary, const Walk &walk, const Carried &present,
                                           unsigned oldestCarried, const std::function<Term()> &unknown);

/// Runs a loop that erases the first or the last element until the size is within a bound, up to its final
/// test. False for any other loop.
bool runTrimming(Iteration &iteration);

} // namespace crdt::symbolic
