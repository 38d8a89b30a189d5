#pragma once

#include "check/Check.h"
#include "search/Search.h"

namespace crdt::check {

/// Answers questions about one class, taking turns between the search and the prover so that the cheaper
/// answer comes first. Nothing is worked out twice.
class Judge {
public:
  /// The arguments must outlive this.
  Judge(const ir::Class &checked, const Options &options);

  struct Ruling {
    Verdict verdict = Verdict::Unknown;
    prove::Proof proof;
    std::optional<Witness> witness;
  };

  /// The first ruling that is no proof, of convergence and then of each invariant. Null if there is none.
  /// Does no deep search.
  const Ruling *firstDoubt(const ir::Policy &policy, const ir::Coordination &coordination,
                           prove::Prover::Effort effort = prove::Prover::Effort::Full);
  /// The most that is worth spending on a proof which nobody asked for.
  prove::Prover::Effort spareEffort() const {
    return search.isLarge() ? prove::Prover::Effort::Quick : prove::Prover::Effort::Full;
  }
  /// Whether a history refutes convergence or an invariant. Searches deeply where there is no proof.
  bool refutes(const ir::Policy &policy, const ir::Coordination &coordination);
  /// With the shortest history that can be found.
  Finding finding(const Question &question);

  const ir::Class &checked;
  Machine &machine() { return search.machine; }
  Statistics statistics() const;

private:
  struct Case {
    Question question;
    Ruling ruling;
    bool triedFully = false;
    bool searchedDeeply = false;
    std::optional<History> history;
  };

  Question simplified(Question question) const;
  Case &opened(const Question &simple);
  Case &caseOf(const Question &question, prove::Prover::Effort effort = prove::Prover::Effort::Full);
  const Ruling &decide(const Question &question);
  std::vector<Question> questionsOn(const ir::Policy &policy, const ir::Coordination &coordination) const;
  bool refute(Case &open, std::optional<Search::Stage> stage);
  bool prove(Case &open, prove::Prover::Effort effort);
  Finding findingFromBase(const Question &question);

  std::chrono::seconds timeLimit;
  std::chrono::steady_clock::time_point started;
  std::chrono::nanoseconds proofTime{};
  prove::Prover prover;
  Search search;
  std::deque<Case> cases;
};

} // namespace crdt::check
