#pragma once

#include "smt/Rewrite.h"
#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

/// Gives values to Unknowns, so that a term that was made once can be used many times.
class Substitution {
public:
  explicit Substitution(Vocabulary &vocabulary) : vocabulary(vocabulary) {}

  void add(const Unknown &unknown, TermSpan value);
  /// A rewriter that puts those values in. It also puts a new symbol in place of each Choice.
  smt::Rewriter withNewChoices();

private:
  struct Meaning {
    Term term;
    const Leaf *leaf = nullptr;
  };

  Vocabulary &vocabulary;
  llvm::DenseMap<const smt::Symbol *, Meaning> meanings;
};

} // namespace crdt::symbolic
