#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>

namespace crdt::smt {

/// For each goal that has been proved, the conjuncts of the premise that its proof used. The goal follows
/// from any premise that has those, so an inference that drops a guess shows again only what leaned on that
/// guess.
class Cores {
public:
  void add(Term goal, TermSpan used) { byGoal[goal].push_back(used.vec()); }
  bool prove(Term premise, Term goal) const;

private:
  llvm::DenseMap<Term, std::vector<TermList>> byGoal;
};

} // namespace crdt::smt
