#pragma once

#include "check/Check.h"
#include "search/interpreted/InterpretedSystem.h"
#include "search/interpreted/Stages.h"

#include <llvm/ADT/STLFunctionalExtras.h>

#include <deque>

namespace crdt::check {

/// Answers questions about one class, taking turns between the search and the prover so that the cheaper
/// answer comes first. Nothing is worked out twice.
class Judge {
public:
  /// The arguments must outlive this.
  Judge(const ir::Class &checked, const Options &options, const prove::Aids &aids);

  /// Thrown if an answer would rest on a proof that failed after some attempts were left out as dead ends. A
  /// new Judge with the same aids leaves out none.
  struct MustStartOver {};

  /// What is known so far of the answer to a question.
  struct Ruling {
    Verdict verdict = Verdict::Unknown;
    prove::Proof proof;
    std::optional<search::Witness> witness;
  };

  /// The first ruling that is no proof, of convergence and then of each invariant. Null if there is none.
  /// Does no deep search.
  const Ruling *firstDoubt(const ir::Policy &policy, const ir::Coordination &coordination,
                           prove::Prover::Effort effort = prove::Prover::Effort::Full);
  /// The most that is worth spending, from now on, on a proof which nobody asked for.
  prove::Prover::Effort spareEffort() const;
  /// Runs `work`, unless and until `firstDoubt` meets a question that no quick search or proof settles.
  void whileQuick(llvm::function_ref<void()> work);
  /// Whether a history refutes convergence or an invariant. Searches deeply where there is no proof.
  bool refutes(const ir::Policy &policy, const ir::Coordination &coordination);
  /// The verdict on a question, with the shortest history that can be found if it is refuted.
  Finding finding(const search::Question &question);
  std::vector<prove::Warning> warnings();

  const ir::Class &checked;
  search::InterpretedSystem &system() { return seeker().system; }
  Statistics statistics() const;

private:
  /// A question, and how much effort has gone into it.
  struct Case {
    search::Question question;
    Ruling ruling;
    bool triedFully = false;
    bool searchedDeeply = false;
    bool searchedFar = false;
    std::optional<search::History> history;
  };

  struct NotQuick {};

  /// The search, and all that it has learnt of the class.
  struct Seeker {
    explicit Seeker(Judge &judge);

    search::InterpretedSystem system;
    search::Searcher searcher;
  };

  Seeker &seeker() { return knownSeeker ? *knownSeeker : knownSeeker.emplace(*this); }
  bool searchMustStop() const;
  void race(Case &open);
  void stopFollowingDeadEnds() const;

  search::Question simplified(search::Question question) const;
  Case &opened(const search::Question &simple);
  Case &caseOf(const search::Question &question, prove::Prover::Effort effort = prove::Prover::Effort::Full);
  const Ruling &decide(const search::Question &question);
  std::vector<search::Question> questionsOn(const ir::Policy &policy,
                                            const ir::Coordination &coordination) const;
  /// Whether the class has so much code that a proof which fails may take seconds.
  bool isLarge() const { return weight > 3; }
  std::optional<search::Witness> findWitness(const search::Question &question, search::Stage stage);
  /// With no stage, tries only the witnesses that are known already.
  bool refute(Case &open, std::optional<search::Stage> stage);
  prove::Proof attemptProof(const search::Question &question, prove::Prover::Effort effort);
  void accept(Case &open, prove::Proof proof, prove::Prover::Effort effort);
  void prove(Case &open, prove::Prover::Effort effort);
  Finding openFinding(const Case &open);
  Finding findingFromBase(const search::Question &question);

  Limits limits;
  prove::Aids aids;
  std::uint64_t weight; ///< See search::weightOf.
  std::chrono::steady_clock::time_point started;
  std::chrono::nanoseconds proofTime{};
  std::chrono::nanoseconds searchTimeAside{}; ///< On other threads.
  std::uint64_t workOnFailedProofs = 0;       ///< Outside a race, in which it would depend on timing.
  std::uint64_t historiesOfEarlierSeekers = 0;
  /// A reading of threadTime() on the thread that searches.
  std::chrono::nanoseconds searchDeadline;
  const std::atomic<bool> *searchIsMoot = nullptr; ///< Null outside a race.
  prove::Prover prover;
  std::optional<Seeker> knownSeeker;
  /// A limit that a method hit on the simplest arguments.
  std::optional<search::LimitHit> limitOnSimpleCalls;
  std::deque<Case> cases;
  bool mustBeQuick = false;
};

} // namespace crdt::check
