#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>

namespace crdt::smt {

/// The goals that have been proved, and from which premises.
class Implications {
public:
  void add(Term premise, Term goal) { premises[goal].push_back(premise); }
  /// Whether `goal` has been proved from some of the conjuncts of `premise`.
  bool cover(Term premise, Term goal) const;

private:
  llvm::DenseMap<Term, TermList> premises; ///< By goal.
};

} // namespace crdt::smt
