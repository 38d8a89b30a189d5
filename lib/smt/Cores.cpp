#include "smt/Cores.h"

#include <llvm/ADT/DenseSet.h>

namespace crdt::smt {

bool Cores::prove(Term premise, Term goal) const {
  const auto known = byGoal.find(goal);
  if (known == byGoal.end()) return false;
  const TermList conjuncts = conjunctsOf(premise);
  const llvm::DenseSet<Term> given(conjuncts.begin(), conjuncts.end());
  return llvm::any_of(known->second, [&](const TermList &used) {
    return llvm::all_of(used, [&](Term conjunct) { return given.contains(conjunct); });
  });
}

} // namespace crdt::smt
