// How a single obligation is put to the solver.
#pragma once

#include "prove/base/Replicas.h"

#include <climits>
#include <functional>

namespace crdt::prove {

/// A goal that a proof has to show, and what it may assume for that.
struct Obligation {
  Obstacle::Kind kind = Obstacle::Kind::Commute;
  std::vector<const ir::Method *> methods;
  Term goal;
  /// What may be assumed at each strength, from 0 up; null past the last. Stronger ones cost more to find.
  std::function<Term(unsigned strength)> premise;
  TermList watched; ///< The values of these in a failed attempt are leads for the search.
};

/// Proves obligations, and keeps the first that stays open.
class Ledger {
public:
  explicit Ledger(Replicas &replicas) : replicas(replicas) {}

  /// Whether the goal follows from a premise of a strength within the given bounds. Notes no obstacle if not.
  bool follows(const Obligation &obligation, unsigned weakest = 0, unsigned strongest = UINT_MAX);
  /// Proves the obligation, or else notes it as the obstacle.
  bool require(const Obligation &obligation, unsigned weakest = 0);
  /// Requires that an effect reaches no gap, and none of its Effect::failures.
  bool requireSafe(const Effect &effect, Obligation obligation);
  /// Requires that the constructor has no gap, that two replicas can exist, and that each call can be made.
  bool requireCallable();

  Proof proof;
  unsigned strength = 0; ///< The highest strength that any obligation has needed.

private:
  Replicas &replicas;
  Term lastPremise; ///< That of the last query, whose answer is `last`.
  smt::Solver::Answer last;
};

/// The integer arguments of a call, to be watched in an Obligation.
TermList scalarsOf(const SourceCall &call);

} // namespace crdt::prove
