// Substitution and inspection of terms.
#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <climits>
#include <functional>

namespace crdt::smt {

/// Replaces terms and symbols, all at once, simplifying as it goes and capturing no variable.
/// It remembers its results, so set it up before its first use.
class Rewriter {
public:
  /// Gives the new meaning of a symbol on rewritten arguments, or null to keep it.
  using Definition = std::function<Term(const Symbol &, TermSpan arguments)>;

  Rewriter() = default;
  Rewriter(TermSpan from, TermSpan to);
  /// `definition` is asked about symbols whose id is at least `oldestSymbol`.
  Rewriter(unsigned oldestSymbol, Definition definition)
      : oldestSymbol(oldestSymbol), definition(std::move(definition)) {}

  void replace(Term from, Term to);

  Term operator()(Term term);
  TermList operator()(TermSpan terms);

private:
  bool concerns(Term term) const;
  Term rewriteBinder(Term binder);

  llvm::SmallDenseMap<Term, Term, 16> results;
  llvm::SmallVector<Term, 4> variables;
  llvm::SmallVector<unsigned, 2> levelsInUse;
  unsigned oldestTerm = UINT_MAX;
  unsigned oldestSymbol = UINT_MAX;
  Definition definition;
};

Term substitute(Term term, TermSpan from, TermSpan to);

bool mentionsAny(Term term, TermSpan variables);

/// Visits each distinct subterm once, parents first. Returning false skips the operands.
void visit(TermSpan terms, llvm::function_ref<bool(Term)> visitor);

/// The distinct symbols whose id is at least `oldestSymbol`, oldest first.
std::vector<const Symbol *> symbolsIn(TermSpan terms, unsigned oldestSymbol = 0);

} // namespace crdt::smt
