// What is known of the leaves to which a loop gives no closed form.
//
// Each such leaf ends as a new choice. Guesses relate it to the leaves before the loop and to the keys that
// have been visited. The largest set of guesses that holds on entry, and that an iteration keeps, holds at
// the end too, and so becomes the axioms of those choices. The values that the code really computes meet
// them.
#pragma once

#include "symbolic/loops/Folds.h"

#include <deque>

namespace crdt::symbolic {

/// A carried leaf, as the inference of invariants sees it.
struct LoopVariable : Carried {
  Term now;  ///< Before the generic iteration: `self`, or the closed form if there is an exact one.
  Term last; ///< When the loop is left.
  smt::Symbol *choice = nullptr; ///< The symbol of `last`, if only invariants describe it.
  Term plain; ///< A value that `choice` might have, from which enclosing loops make their guesses.
};

/// "For all `variables`, `claim`", over the carried symbols and InferredLoop::visited.
struct LoopGuess {
  Term claim;
  TermList variables;
  int home = -1;   ///< The variable whose parameters `variables` are, if any.
  int unless = -1; ///< An earlier guess that makes this one useless.
  int needs = -1;  ///< One of InferredLoop::telling. The guess is tried only once that one has been kept.
};

/// A finite set that iterations may make smaller: the `variables` of which `member` is true.
struct LoopMeasure {
  Term member;
  TermList variables;
  int needs = 0; ///< The guess without which it is not worth trying.
};

/// A loop's generic iteration, and what is guessed about it.
struct InferredLoop {
  TermList outerKeys;       ///< The generic keys of the enclosing loops.
  TermList key;             ///< The loop's own.
  unsigned firstSymbol = 0; ///< The id of the first symbol that was made within the loop.
  Term given;               ///< What holds on entry.
  Term goesOn;              ///< The generic iteration runs, and does not leave the loop.
  std::vector<LoopVariable> variables;
  /// Variables that the code does not have. Each gathers what the iterations so far have added to a set.
  std::vector<LoopVariable> gains;

  /// Says whether the iteration at a key is over. Null if the loop is not a walk.
  const smt::Symbol *visited = nullptr;
  TermList anyKey;
  Term visitedNow, visitedNext, visitedLast; ///< Of `anyKey`: around the generic iteration, and at the end.

  std::vector<LoopGuess> guesses;
  std::vector<LoopMeasure> measures;
  std::vector<int> telling; ///< The guesses of which one must be kept for the others to be of use.
  Term leaves;              ///< What the way in which the loop was left says of the last values.

  enum class Stage : std::uint8_t { Guessed, UnderWay, Inferred } stage = Stage::Guessed;
  std::vector<bool> kept; ///< For each guess, whether it is an invariant.
  bool hasAxioms = false;

  enum class Moment : std::uint8_t { Entry, Now, Next, Last };
  /// Turns a guess into a statement about one moment.
  smt::Rewriter at(Moment moment) const;
  /// Whether a guess that has been kept says so.
  bool neverChanges(const LoopVariable &variable) const;
};

/// The inferred loops of one run. A body is run many times before its summary stands, so the solver is asked
/// about a loop only once its result is needed.
class LoopInvariants {
public:
  /// Takes a loop whose guesses are still to be made, and gives a choice to each variable that has no `last`.
  InferredLoop &add(Vocabulary &vocabulary, const Memory &memory, InferredLoop loop, const Site &site);
  /// `term` with LoopVariable::plain in place of each choice that was made since `firstSymbol`.
  Term plain(Term term, unsigned firstSymbol) const;

  /// Whether the loop has invariants that are of use, and cannot go on for ever.
  bool ends(Vocabulary &vocabulary, InferredLoop &loop);
  /// Gives their axioms, for good, to the choices in `results`, which no loop encloses.
  void publish(Vocabulary &vocabulary, TermSpan results);
  bool empty() const { return loops.empty(); }

private:
  void infer(Vocabulary &vocabulary, InferredLoop &loop);
  /// Gives axioms to the choices behind `roots` that stand for one run of their loop, where `keys` are the
  /// generic keys. Returns those loops.
  std::vector<InferredLoop *> attach(Vocabulary &vocabulary, TermList roots, TermSpan keys);
  void within(Vocabulary &vocabulary, const InferredLoop &loop, llvm::function_ref<void()> queries);

  std::deque<InferredLoop> loops;
  llvm::DenseMap<const smt::Symbol *, std::pair<InferredLoop *, std::size_t>> makers;
};

} // namespace crdt::symbolic
