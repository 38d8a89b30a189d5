#pragma once

#include "smt/Rewrite.h"
#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

/// Which choices a rewriter replaces by new ones.
enum class Renewed : std::uint8_t { ChoicesWithAxioms, AllChoices };
/// Rewrites by `definition`. A choice's axiom speaks of other symbols, so the choice gives way to a new one,
/// whose axiom has been rewritten too.
smt::Rewriter throughAxioms(Vocabulary &vocabulary, smt::Rewriter::Definition definition,
                            Renewed renewed = Renewed::ChoicesWithAxioms);
/// The symbols in `terms` and in the axioms of their choices, oldest first.
std::vector<const smt::Symbol *> symbolsBehind(const Vocabulary &vocabulary, TermSpan terms);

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
