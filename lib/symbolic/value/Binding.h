#pragma once

#include "smt/Rewrite.h"
#include "symbolic/value/Context.h"

namespace crdt::symbolic {

/// Gives values to Unknowns, so that a term that was made once can be used many times.
class Binding {
public:
  explicit Binding(Context &context) : context(context) {}

  void add(const Unknown &unknown, TermSpan value);
  /// The rewriter also puts a new symbol in place of each Choice.
  smt::Rewriter withNewChoices();

private:
  struct Meaning {
    Term term;
    const Leaf *leaf = nullptr;
  };

  Context &context;
  llvm::DenseMap<const smt::Symbol *, Meaning> meanings;
};

} // namespace crdt::symbolic
