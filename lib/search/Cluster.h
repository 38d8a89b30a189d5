// Some replicas that make moves one at a time, watched for the first thing that goes wrong.
#pragma once

#include "search/Rules.h"

namespace crdt::search {

class Cluster {
public:
  /// Where one replica stands.
  struct Site {
    Handle state = 0; ///< None if the replica could not be constructed.
    EventMask received = 0;
  };
  /// What one move did to the replica that made it.
  struct Change {
    Site before, after;
    Packet packet; ///< What the replica sent or took.
  };

  Cluster(System &system, const Question &question, const Values &settings, const std::vector<Seat> &seats);

  /// Makes a move, if it is possible, the policy allows it and nothing has gone wrong yet.
  bool make(Move move);
  /// Lets moves go on being made after replicas differ or an invariant is false.
  void ignoreProblems() { watching = wrong = false; }
  bool wentWrong() const { return wrong; }
  /// The moves that were made and what they led to. Nothing unless something went wrong.
  std::optional<Witness> witness() const;

  const std::vector<Site> &sites() const { return replicas; }
  const std::vector<EventRecord> &events() const { return made; }
  const std::vector<Move> &moves() const { return found.scenario.moves; }
  /// One for each of `moves()`.
  const std::vector<Change> &changes() const { return done; }
  /// All that was sent, by label.
  const std::map<unsigned, Packet> &packets() const { return sent; }

private:
  std::optional<StepResult> run(Move &move, Change &change);
  std::optional<StepResult> call(Move &move, Change &change);
  std::optional<StepResult> deliver(const Move &move, Change &change);
  bool counts(const StepResult &result) const;
  void inspect(unsigned replica);

  System &system;
  const Question &question;
  std::vector<Site> replicas;
  std::vector<EventRecord> made;
  std::vector<Change> done;
  std::map<unsigned, Packet> sent;
  Witness found;
  bool watching = true;
  bool wrong = false;
};

/// Makes those moves of a scenario that can be made, until something goes wrong.
std::optional<Witness> tryScenario(System &system, const Question &question, const Scenario &scenario);

} // namespace crdt::search
