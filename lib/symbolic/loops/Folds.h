// Adds up the iterations of a walk, leaf by leaf, from what one generic iteration does to each.
//
// Each closed form below is exact, and is used only once its conditions have been checked. A leaf that fits
// none becomes an unknown, which is sound, and costs a proof only if the proof depends on that leaf.
#pragma once

#include "smt/Rewrite.h"
#include "symbolic/exec/Extents.h"
#include "symbolic/loops/LoopSummary.h"

namespace crdt::symbolic {

/// The keys that a loop visits, and their order.
struct Walk {
  TermList key; ///< Variables for the generic key.
  Term domain;
  WalkOrder before;
  bool isStructural = true; ///< Whether `before` is the lexicographic order.
  struct Interval {
    Term first, count;
    int stride = 1;
  };
  std::optional<Interval> interval; ///< Set if the keys are consecutive integers.
  std::vector<TermList> laterKeys;  ///< Keys that are known to come after the generic one.
};

/// A leaf that iterations hand on to one another.
struct Carried {
  unsigned cell = 0, leaf = 0;
  const Leaf *described = nullptr;
  Term self;    ///< The leaf before the generic iteration: a symbol, applied to its parameters.
  Term initial; ///< The leaf before the loop.
  Term step;    ///< The leaf after the generic iteration, if the loop goes on.
};

/// An unknown for a leaf that `loop` changes, as a function of `key` and the leaf's parameters.
Term approximation(Choices &choices, const ir::Node &loop, const Carried &leaf, TermSpan key);

class Folds {
public:
  Folds(Vocabulary &vocabulary, Choices &choices, const ir::Node &loop, const Walk &walk,
        llvm::ArrayRef<Carried> carried);

  /// A term of the generic iteration, with the effect of the earlier ones in place of the carried symbols.
  Term during(Term term);
  /// A carried leaf after all iterations.
  Term after(std::size_t index);
  /// The form that after() has given to a carried leaf.
  ClosedForm formOf(std::size_t index) const { return folds[index].form; }
  /// What must hold on entry for the closed forms to be exact.
  Term premise() const { return terms.all(premises); }

private:
  /// A leaf's value once the keys that meet a condition on Walk::key have been visited.
  using Formula = std::function<Term(Term visited)>;

  struct Fold : Carried {
    enum class State : std::uint8_t { New, Open, Done } state = State::New;
    TermList ownKey; ///< The parameters that equal the generic key wherever an iteration writes.
    ClosedForm form = ClosedForm::Unknown;
    Formula formula; ///< Empty if the leaf has no closed form, or is part of a sequence that is appended to.
    Term midway;     ///< The leaf just before the generic iteration.
    Term last;       ///< The leaf after all iterations, where `formula` does not give it.
  };

  Fold *foldOf(const smt::Symbol &symbol);
  std::vector<Fold *> foldsIn(Term term);
  void findOwnKey(Fold &fold);
  void dropAbsenceTests(Fold &value);
  void adoptMaxima();
  Term readUnvisited(Term term);
  void resolve(Fold &fold);
  Term settle(Term term);
  Term localise(const Fold &fold, Term step);
  Term atKey(Term term, TermSpan key) const { return smt::substitute(term, walk.key, key); }
  bool always(Term condition);

  Formula pointwise(const Fold &fold);
  Formula flag(const Fold &fold, Term step);
  Formula total(const Fold &fold, Term step);
  Formula bitByBit(const Fold &fold, Term step);
  Formula unionOfBits(const Fold &fold, Term step);
  Formula hashed(const Fold &fold);
  Formula lastWritten(const Fold &fold, Term writes, Term value);
  Formula selected(const Fold &fold, Term writes, Term value);
  Formula highest(const Fold &fold, Term qualifies, Term value);
  Formula picked(const Fold &fold, Term qualifies, Term value, const TermList &rival, Term preferred);
  Term entryAppended(const Fold &fold, const Fold &length, Term index);
  Term entriesAppended(const Fold &fold, const Fold &length, Term index);
  void appended(Fold &length);
  bool appendedInBlocks(Fold &length, smt::Integer size);
  void addEvenSteps(Fold &fold, Term increase) const;

  Vocabulary &vocabulary;
  Choices &choices;
  smt::Terms &terms;
  const ir::Node &loop;
  const Walk &walk;
  std::vector<Fold> folds;
  TermList premises;
  unsigned oldestSymbol = UINT_MAX;
};

} // namespace crdt::symbolic
