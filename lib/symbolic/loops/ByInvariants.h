// Runs the loops whose iterations depend on one another, by their invariants (LoopInvariants.h).
#pragma once

#include "symbolic/loops/Iteration.h"
#include "symbolic/loops/LoopInvariants.h"

namespace crdt::symbolic {

/// Where a walk leaves early.
struct EarlyExit {
  Term happens;
  /// Gives the value there of a term of the generic iteration.
  std::function<Term(Term)> settle;
};

/// Improves on `lasts`, the values that `folds` gives to the carried leaves after a walk, where they are not
/// exact. It may add leaves. The evaluator must be as the generic iteration left it. None, and no change, if
/// nothing is guessed.
std::optional<EarlyExit> inferWalk(Iteration &iteration, LoopInvariants &invariants, const Walk &walk,
                                   Folds &folds, std::vector<Carried> &carried, TermList &lasts);

/// Runs a loop that has no cursor, after its generic iteration at `key`: the last iteration starts from some
/// state in which the invariants hold, and leaves. False if the loop is not shown to end.
bool runToFixedPoint(Iteration &iteration, LoopInvariants &invariants, TermSpan key);

} // namespace crdt::symbolic
