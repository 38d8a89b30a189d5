#pragma once

#include "prove/DeadEnds.h"
#include "prove/FormulaHasher.h"
#include "prove/Theory.h"

namespace crdt::prove {

/// Steers one prover past the dead ends of the last check, and notes those of this one. A note goes by the
/// formulas of its part, so it outlasts an edit to another part.
class Guide {
public:
  /// With no `deadEnds`, every attempt is made in full.
  Guide(DeadEnds *deadEnds, smt::Solver &solver) : deadEnds(deadEnds), solver(solver) {}

  /// What sets an attempt apart from the others on its theory.
  struct Route {
    const Discipline &discipline;
    const Goal &goal;
    GuessBreadth breadth = GuessBreadth::Declared;
    std::size_t slice = 0;
  };
  /// Makes the attempt, or else ends at once in the way that it failed before.
  Proof follow(Theory &theory, const Route &route, llvm::function_ref<Proof()> attempt);

  /// The solver's allowance for the attempts to come. With a larger one, an attempt may end in another way.
  std::uint64_t allowance = 0;
  /// The solver's work that notes have saved. Limits count it too, so that notes do not raise them.
  std::uint64_t workSpared = 0;

private:
  using Key = DeadEnds::Key;

  Key keyOf(Theory &theory, const Route &route);
  std::shared_ptr<Facts> sift(Key steps, std::vector<FactGroup> guesses, Inference::Induct induct);

  DeadEnds *deadEnds;
  smt::Solver &solver;
  FormulaHasher hasher;
  std::set<Key> charged;
};

} // namespace crdt::prove
