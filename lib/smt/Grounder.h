#pragma once

#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>

#include <map>
#include <set>

namespace crdt::smt {

/// Lets a quantifier-free solver reason about binders. The solver sees each one as a plain constant, and
/// gets lemmas about it: witnesses, and instances at the places where the formula applies related functions.
/// Every lemma is true once its witnesses are well chosen, so "unsatisfiable" is always right. The number of
/// rounds is bounded, so "satisfiable" comes quickly, and means only that no proof was found.
class Grounder {
public:
  explicit Grounder(Terms &terms) : terms(terms) {}

  /// Notes a formula that the solver is told to be true.
  void assume(Term formula) { scan(formula, Positive); }

  /// Instantiates each universal at the places seen so far. False if that adds nothing.
  bool instantiate();

  /// What has been found since the last call.
  TermList takeLemmas() { return std::exchange(lemmas, {}); }
  /// Likewise the terms whose Range the solver must be told, since the builders take it for granted.
  TermList takeBounded() { return std::exchange(bounded, {}); }

private:
  enum Polarity : std::uint8_t { Positive = 1, Negative = 2, Both = 3 };

  /// An application in a quantifier's body: for each argument, the variable that stands there, or -1.
  struct Pattern {
    unsigned family = 0;
    std::vector<int> variables;
    auto operator<=>(const Pattern &) const = default;
  };

  struct Universal {
    Term exists;
    std::vector<Pattern> patterns;
    std::vector<TermList> neighbours; ///< For each variable, the ground terms that it is compared with.
    std::set<std::vector<unsigned>> done;
  };

  void scan(Term term, unsigned polarity);
  void discover(Term term);
  void addLemma(Term lemma);
  TermList witnesses(std::size_t count);
  void describeFirst(Term first);
  void describeSum(Term sum);
  Universal makeUniversal(Term exists);
  void match(const Universal &universal, const TermList &binding, std::vector<TermList> &found) const;

  Terms &terms;
  TermList lemmas, bounded, sums;
  llvm::DenseMap<Term, unsigned> seen;
  llvm::DenseSet<Term> describedFirsts;
  std::map<unsigned, std::vector<TermSpan>> places; ///< Argument tuples, by family.
  std::vector<Universal> universals;
  std::size_t instances = 0;
};

} // namespace crdt::smt
