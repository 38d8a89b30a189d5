// What all proofs about one class share, and how a single obligation is put to the solver.
#pragma once

#include "prove/Conflicts.h"
#include "prove/View.h"
#include "prove/infer/Guesses.h"
#include "prove/rules/Freshness.h"
#include "prove/rules/Guards.h"

namespace crdt::prove {

/// Made as they are first needed.
class Analysis {
public:
  explicit Analysis(symbolic::Context &context) : model(context) {}

  const Sorts &sorts();
  const Subjects &subjects();
  /// For a call with no fresh or clock argument these are true, and cost nothing.
  Term unseenBy(const Call &call, const Party &party);
  Term atSource(const Call &call);
  /// The guesses, less those that `transitions` do not keep. `name` stands
  /// for the transitions; an empty one for some that will not come again.
  std::shared_ptr<Facts> invariants(const std::string &name, Breadth breadth, bool withDeltas,
                                    llvm::function_ref<std::vector<Transition>()> transitions);

  /// Where to keep the guards that need no invariants, which every attempt in this setting finds alike.
  std::shared_ptr<Guards> &plainGuards(const Discipline &discipline, const View &view);
  /// Whether the wide guesses are more than the usual ones.
  bool canWiden();

  /// The transition that constructs two replicas.
  Transition beginning();
  /// Adds the transitions for a step of `owner` to `after`, which reads `inputs` and sends `delta` if
  /// `sends`. `given` says what is known, also of a bystander.
  struct Move {
    std::string name;
    Party owner, after;
    std::vector<Party> inputs;
    std::function<Term(const Party *bystander)> given;
    std::optional<Party> delta;
    Term sends;
  };
  void addMove(std::vector<Transition> &transitions, const Move &move, bool withDeltas);
  /// That of a call at its source.
  Move moveOf(const Call &call);

  Model model;

private:
  Freshness &freshness();

  struct KeptGuards {
    Discipline discipline;
    View view;
    std::shared_ptr<Guards> guards;
  };

  std::deque<KeptGuards> knownGuards;
  std::optional<Sorts> knownSorts;
  std::optional<Subjects> knownSubjects;
  std::optional<Freshness> knownFreshness;
  std::map<std::pair<std::string, Breadth>, std::shared_ptr<Facts>> knownInvariants;
};

/// Something to be shown.
struct Obligation {
  Obstacle::Kind kind = Obstacle::Kind::Commute;
  std::vector<const ir::Method *> methods;
  Term goal;
  /// What may be assumed at each strength, from 0 up; null past the last. Stronger ones cost more to find.
  std::function<Term(unsigned strength)> premise;
  TermList watched; ///< Their values in a failed attempt are leads for the search.
};

/// Proves obligations, and keeps the first that stays open.
class Ledger {
public:
  explicit Ledger(Model &model) : model(model) {}

  /// Whether it follows from a premise of a strength within the given bounds. Notes nothing if not.
  bool follows(const Obligation &obligation, unsigned weakest = 0, unsigned strongest = UINT_MAX);
  bool require(const Obligation &obligation, unsigned weakest = 0);
  /// That an effect reaches no gap, and if `delivery`, no failure.
  bool requireSafe(const Effect &effect, bool delivery, Obligation obligation);
  /// That the constructor has no gap, and that it and each call can keep its promises.
  bool requireCallable();

  Proof proof;
  unsigned strength = 0; ///< The highest that was needed.

private:
  Model &model;
  smt::Solver::Answer last;
};

TermList scalarsOf(const Call &call);

} // namespace crdt::prove
