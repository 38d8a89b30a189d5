// Loops that keep the maximal keys of a set or map under a partial order, as a multi-value register does with
// its versions: an iteration passes over a key that is covered, or else adds it and erases those it covers.
//
// The order is guessed from what an iteration does to a container of one key. The solver then checks that it
// turns any antichain S into the maximal keys of S and the new key. In a finite set each key lies under a
// maximal one, so dropping the others early changes nothing, and the loop leaves the maximal keys of all.
#pragma once

#include "symbolic/loops/Folds.h"

namespace crdt::symbolic {

/// The gap where KeptMaxima::premise does not hold.
inline constexpr const char *disorderlyMaxima =
    "a loop that keeps the maximal elements of a container, where different ones may tie";

struct KeptMaxima {
  /// For some carried leaves, by index, the value once the keys that meet a condition have been visited.
  std::map<std::size_t, std::function<Term(Term visited)>> formulas;
  /// What the formulas take for granted: the container starts as an antichain, and on its keys and the new
  /// ones the order is a partial order.
  Term premise;
};

/// None unless the loop keeps the maxima in the container whose Present leaf is `carried[index]`.
std::optional<KeptMaxima> keptMaxima(Vocabulary &vocabulary, const Walk &walk,
                                     llvm::ArrayRef<Carried> carried, std::size_t index);

/// The leaves that may be the counts of vector clocks in the elements of a container: the integer values of
/// the maps that an element holds, in its key or elsewhere.
std::vector<unsigned> countsIn(const Layout &layout, unsigned container);

/// Whether a quantifier in `term` ranges over the keys of the container whose Present leaf is `keys`.
bool searchesAmong(Term term, const smt::Symbol *keys);

/// Makes a guessed relation fit for use: gives it no choices, and takes its smallest part that says the same.
Term plainRelation(Vocabulary &vocabulary, Term relation);

} // namespace crdt::symbolic
