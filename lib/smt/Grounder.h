#pragma once

#include "smt/Bits.h"
#include "smt/Term.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/Hashing.h>
#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/Support/Allocator.h>

#include <climits>
#include <map>
#include <optional>

namespace crdt::smt {

class Valuation;

/// Lets a TermSpan be the key of a DenseMap. LLVM fixes the name.
inline llvm::hash_code hash_value(Term term) { // NOLINT(readability-identifier-naming)
  return llvm::hash_value(term->id);
}

/// Lets a quantifier-free solver reason about binders. The solver sees each one as a plain constant, and
/// gets lemmas about it: witnesses, and instances at the places where the formula applies related functions.
/// Every lemma is true once its witnesses are well chosen, so "unsatisfiable" is always right. The depth of
/// instances is bounded, so "satisfiable" comes quickly, and means only that no proof was found.
class Grounder {
public:
  explicit Grounder(Terms &terms) : terms(terms) {}

  /// Notes a formula that the solver is told to be true.
  void assume(Term formula);

  /// Gives the values of ground terms in the solver's current model.
  using ModelReader = llvm::function_ref<std::vector<Integer>(TermSpan)>;
  /// Instantiates universals at the places seen so far: at all of them if they are few, and otherwise at
  /// those where the model, if there is one, may break them. False if that adds nothing.
  bool instantiate(ModelReader model);

  /// The number of distinct terms in the formulas and lemmas.
  std::size_t size() const { return seen.size(); }

  /// The lemmas that have been found since the last call.
  TermList takeLemmas() { return std::exchange(lemmas, {}); }
  /// The new terms whose Range the solver must be told, since the builders take it for granted.
  TermList takeBounded() { return std::exchange(bounded, {}); }

private:
  enum Polarity : std::uint8_t { Positive = 1, Negative = 2, Both = 3 };

  /// An application in a quantifier's body: for each argument, the variable that stands there, or -1. An
  /// argument may add a ground offset to its variable, as the index into a shifted sequence does.
  struct Pattern {
    unsigned family = 0;
    std::vector<int> variables;
    TermList offsets; ///< Null where there is none.
  };

  /// A finite set of tuples, and a term for its size.
  struct Counted {
    TermList variables;
    Term holds, size;
  };

  struct Universal {
    Term exists;
    std::vector<Pattern> patterns;
    std::vector<TermList> neighbours; ///< For each variable, the ground terms that it is compared with.
    /// For each binding that has been found, the last round that listed it, or `made` once it has its
    /// instance.
    llvm::DenseMap<TermSpan, unsigned> listedIn{0};
  };

  struct Instance {
    std::size_t universal = 0;
    TermSpan binding;
    unsigned generation = 0;
  };

  struct Sighting {
    unsigned polarity = 0;
    unsigned generation = 0; ///< How many instances, each at a term of the one before, led to it.
  };

  /// The tuple that a First or an Nth picks, set against any other.
  struct Contest {
    TermList picked, rival;
    Term qualifies, precedes; ///< That the rival meets the condition, and that it is preferred.
  };

  using Binding = llvm::SmallVector<Term, 4>;
  static constexpr unsigned made = UINT_MAX;

  /// With a `model`, only for the universals that it takes to hold.
  std::vector<Instance> pendingInstances(Valuation *model);
  unsigned generationOf(Term value) const;
  void keepBroken(std::vector<Instance> &pending, Valuation &model);
  void scan(Term term, unsigned polarity);
  void discover(Term term);
  void addLemma(Term lemma);
  void addWitnesses();
  TermList witnesses(std::size_t count);
  void describeFirst(Term first);
  /// None if the tuple has been described already.
  std::optional<Contest> contestOf(Term part);
  void describeNth(Term nth);
  void compareSizes(const Counted &set);
  void describeSum(Term sum);
  void describeTotal(Term linear);
  Universal makeUniversal(Term exists);
  void match(const Universal &universal, const Binding &binding, std::vector<Binding> &found);

  Terms &terms;
  TermList lemmas, bounded, sums;
  BitLemmas bits{terms};
  TermList postponed;   ///< Sums, and linear terms that may hold some.
  TermList unwitnessed; ///< The existentials that may be true, and have no witness yet.
  TermList atoms;       ///< The terms whose values make up a model.
  llvm::DenseMap<Term, Sighting> seen;
  unsigned generation = 0;
  llvm::DenseSet<Term> described;
  std::map<unsigned, std::vector<TermSpan>> places; ///< Argument tuples, by family.
  std::vector<Universal> universals;
  std::vector<Counted> counted; ///< Empty until an Nth has been seen.
  /// The generations of the terms that an offset has made from others, and that no lemma may have yet.
  llvm::DenseMap<Term, unsigned> shifted;
  std::size_t instances = 0;
  unsigned round = 0;
  llvm::BumpPtrAllocator bindings;
};

} // namespace crdt::smt
