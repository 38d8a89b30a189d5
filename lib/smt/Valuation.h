#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>

#include <map>
#include <optional>

namespace crdt::smt {

/// A model, as the values of some ground terms. A function is zero wherever the model does not say.
class Valuation {
public:
  /// `terms` holds the applications and binders that the model knows, operands before their users.
  Valuation(TermSpan terms, llvm::ArrayRef<Integer> values);

  /// The value of `term`, with `values` for the variables of `level`. Truth is 1. None if it depends on a
  /// binder that the model does not know.
  std::optional<Integer> of(Term term, unsigned level = 0, llvm::ArrayRef<Integer> values = {});

private:
  std::optional<Integer> evaluate(Term term);
  std::optional<Integer> compute(Term term);

  llvm::DenseMap<Term, std::optional<Integer>> ground, open;
  std::map<std::pair<const Symbol *, std::vector<Integer>>, Integer> functions;
  unsigned boundLevel = 0;
  llvm::ArrayRef<Integer> boundValues;
};

} // namespace crdt::smt
