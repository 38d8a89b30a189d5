#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>

#include <optional>

namespace crdt::smt {

/// The value of a connective, comparison or arithmetic operation whose operands have these values. Truth
/// is 1. None for any other term, and on overflow.
std::optional<Integer> valueFrom(Term term, llvm::ArrayRef<Integer> operands);

/// The values of functions at some points. Points are told apart by a hash. That is safe because a model only
/// steers the choice of lemmas and guesses, and no proof rests on it.
class FunctionTable {
public:
  void set(unsigned function, llvm::ArrayRef<Integer> point, Integer value) {
    values[hashOf(function, point)] = value;
  }
  Integer at(unsigned function, llvm::ArrayRef<Integer> point, Integer otherwise) const {
    const auto found = values.find(hashOf(function, point));
    return found == values.end() ? otherwise : found->second;
  }

private:
  static std::uint64_t hashOf(unsigned function, llvm::ArrayRef<Integer> point);

  llvm::DenseMap<std::uint64_t, Integer> values;
};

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

  struct Known {
    std::optional<Integer> value;
    unsigned call = 0; ///< The call of `of` for whose variables the value holds; 0 if it reads none.
  };

  llvm::DenseMap<Term, Known> known;
  FunctionTable functions;
  unsigned call = 0;
  unsigned boundLevel = 0;
  llvm::ArrayRef<Integer> boundValues;
};

} // namespace crdt::smt
