// The search for histories, in stages of rising cost:
//
//   Explorer, Wanderer ─► Witness ─► Shrinker ─► Replayer ─► History, with its Cause
#pragma once

#include "search/Explorer.h"
#include "search/History.h"

namespace crdt::check {

/// What it learns about one class, under any policy, serves later questions. One thread at a time.
class Search {
public:
  /// The arguments must outlive this.
  Search(const ir::Class &checked, const Limits &limits, prove::Prover &prover);

  enum class Stage : std::uint8_t {
    Shallow,  ///< About the cost of a quick proof.
    Moderate, ///< Well under that of a full one.
    Deep,     ///< For when there is no proof.
  };

  /// A witness found before, for any question, that answers this one too.
  std::optional<Witness> recall(const Question &question);
  /// What it gives has been shrunk and replayed.
  std::optional<Witness> find(const Question &question, Stage stage);
  /// Looks for a shorter witness, and tells the best. `witness` came from `find` or `recall`.
  History report(const Question &question, Witness witness);

  /// Whether the class has so much code that a proof which fails may take seconds.
  bool isLarge() const;
  /// The number of events up to which passes were finished without a witness.
  unsigned eventsCovered(const Question &question) const;
  void addLeads(std::span<const ir::Integer> leads);
  /// A limit that a method hit on the simplest arguments.
  const std::optional<prove::Obstacle> &limitOnSimpleCalls() const { return simpleLimit; }
  std::uint64_t histories() const { return historyCount; }

  Machine machine;

private:
  struct Pass {
    std::optional<Breadth> breadth; ///< None for random runs.
    unsigned events = 0;
    std::uint64_t work = 0;
    bool required = false; ///< For Limits::searchDepth.
  };
  struct Record {
    Question question;
    Pass pass;
    bool complete = false;
  };

  std::vector<Pass> passesOf(Stage stage) const;
  bool isNeedless(const Question &question, const Pass &pass) const;
  std::optional<Witness> run(const Question &question, const Pass &pass);
  std::optional<Witness> accept(const Question &question, const Exploration &explored);
  std::optional<Witness> rearranged(const Question &question, const Plan &plan);
  Witness shortened(const Question &question, Witness witness);
  std::optional<History> replay(const Question &question, const Witness &witness);

  Limits limits;
  prove::Prover &prover;
  interpret::Interpreter replayInterpreter;
  Menu menu;
  std::vector<Record> records; ///< Of passes that found nothing.
  std::vector<Witness> witnesses;
  std::optional<prove::Obstacle> simpleLimit;
  std::uint64_t historyCount = 0;
};

} // namespace crdt::check
