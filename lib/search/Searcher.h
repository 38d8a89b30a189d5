// The search for a history that refutes a claim, on any System:
//
//   explore, sample, walkAtRandom ─► Witness ─► shrink, tidy ─► System::confirm ─► History
#pragma once

#include "search/Exhaustive.h"
#include "search/History.h"

namespace crdt::search {

/// One attempt to find a witness.
struct Pass {
  std::optional<Breadth> breadth; ///< Of an exhaustive pass. None for random walks.
  unsigned events = 0;            ///< In each scenario of an exhaustive pass.
  std::uint64_t work = 0;         ///< The budget, which also seeds random walks.
  bool required = false; ///< The user's search depth asks for this pass, so no sample stands in for it.
  bool seeksThresholds = false; ///< The random walks are those of `walkToThresholds`.
};

/// Runs passes on one class. What it learns under one question serves later questions. One thread at a time.
class Searcher {
public:
  /// `system` must outlive this. `weight` multiplies the budgets for shortening a witness.
  Searcher(System &system, std::uint64_t weight) : system(system), weight(weight), menu(system) {}

  /// A witness found before, for any question, that answers this question too.
  std::optional<Witness> recall(const Question &question);
  /// The first witness that one of the passes finds, shrunk and confirmed.
  std::optional<Witness> find(const Question &question, std::span<const Pass> passes);
  /// A witness that makes the calls of a recent one, at other replicas or with other deliveries. Calls that
  /// went wrong under one policy often do under another.
  std::optional<Witness> adaptRecent(const Question &question);
  /// The history of the shortest and simplest witness that can be found, starting from one that this
  /// searcher gave for the same question.
  History report(const Question &question, Witness witness);

  /// The number of events up to which exhaustive passes were finished without a witness.
  /// A model's bound is a verdict, and so counts no pass that tries only one value of each scalar.
  unsigned eventsCovered(const Question &question) const;
  /// Adds values for wide passes to try, such as those on which a proof failed.
  void addLeads(std::span<const ir::Integer> leads);
  std::uint64_t histories() const { return historyCount; }

private:
  struct FruitlessPass {
    Question question;
    Pass pass;
    bool complete = false;
  };
  struct Confirmed {
    Question question;
    Witness witness;
    History history;
  };

  bool isNeedless(const Question &question, const Pass &pass) const;
  std::optional<Witness> run(const Question &question, const Pass &pass);
  std::optional<Witness> accept(const Question &question, const PassResult &result);
  std::optional<Witness> rearranged(const Question &question, const Scenario &scenario);
  Witness shortened(const Question &question, Witness witness);
  std::optional<History> confirm(const Question &question, const Witness &witness);

  System &system;
  std::uint64_t weight;
  CallMenu menu;
  std::vector<FruitlessPass> fruitless;
  std::vector<Witness> witnesses;
  std::vector<Confirmed> confirmed; ///< A witness can still be reported when no time is left to replay it.
  std::uint64_t historyCount = 0;
};

} // namespace crdt::search
