// A loop that releases what was held back, such as
//
//     for (auto it = held.find({author, next}); it != held.end(); it = held.find({author, ++next}))
//
// goes on for as long as a map holds one number after another. It is then a walk from the first number up to
// the first that the map lacks. That exists, since the map is finite.
//
// Guesses say what the leaves that steer the loop are at each number: unchanged, moved on in step with it, or
// erased at the numbers before it. The solver shows by induction that they are right, that the loop then goes
// on at each number that the map holds, and that it stops at the first other. Folds adds up the other leaves.
#pragma once

#include "symbolic/loops/Iteration.h"

namespace crdt::symbolic {

/// Runs such a loop, and gives the form of each leaf that it changes. The evaluator must be as the first
/// iteration left it. Nothing, if the loop is of another kind.
std::optional<std::map<Spot, ClosedForm>> runReleases(Iteration &iteration);

/// Whether `term` has the form of the number at which such a loop stops.
inline bool mayBeGap(Term term) { return term.is(smt::Kind::Digest) && term->index != 0; }
/// Whether `terms` may speak of such a number.
bool seeksGap(TermSpan terms);

} // namespace crdt::symbolic
