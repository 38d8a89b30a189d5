#include "smt/Implications.h"

#include <llvm/ADT/DenseSet.h>

namespace crdt::smt {

bool Implications::cover(Term premise, Term goal) const {
  const auto known = premises.find(goal);
  if (known == premises.end()) return false;
  const TermList conjuncts = conjunctsOf(premise);
  const llvm::DenseSet<Term> given(conjuncts.begin(), conjuncts.end());
  return llvm::any_of(known->second, [&](Term earlier) {
    return llvm::all_of(conjunctsOf(earlier), [&](Term conjunct) { return given.contains(conjunct); });
  });
}

} // namespace crdt::smt
