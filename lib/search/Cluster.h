// Some replicas that make moves one at a time, watched for the first thing that goes wrong.
#pragma once

#include "search/Births.h"
#include "search/Rules.h"

#include <set>
#include <tuple>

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
    Packet packet; ///< What the replica sent, took or collected.
  };

  Cluster(System &system, const Question &question, const Values &settings, const std::vector<Seat> &seats);

  /// Makes a move, if it is possible, the policy allows it and nothing has gone wrong yet.
  bool make(Move move);
  /// Has `asker` take a digest, and `peer` answer it. The two get the labels `label` and `label + 1`.
  bool ask(unsigned asker, unsigned peer, unsigned exchange, unsigned label);
  /// Whether a replica may now run a collector on the message of event number `event`.
  bool mayCollect(unsigned replica, unsigned collector, unsigned event) const;
  /// Lets moves go on being made after replicas differ or a property is lacking.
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
  std::optional<StepResult> restart(const Move &move, const Change &change);
  std::optional<StepResult> answer(const Move &move, Change &change);
  std::optional<StepResult> collect(Move &move, Change &change);
  StepResult post(const Move &move, Change &change, const StepResult &result, unsigned to = 0);
  void noteWrong(Witness::Kind kind, unsigned replica);
  bool counts(const StepResult &result) const;
  void inspect(unsigned replica);

  System &system;
  const Question &question;
  std::vector<Site> replicas;
  std::vector<EventRecord> made;
  std::vector<Change> done;
  std::map<unsigned, Packet> sent;
  std::vector<Birth> births;
  std::set<std::tuple<unsigned, unsigned, unsigned>> collected; ///< Replicas, collectors and events.
  Witness found;
  bool watching = true;
  bool wrong = false;
};

/// Makes those moves of a scenario that can be made, until something goes wrong.
std::optional<Witness> tryScenario(System &system, const Question &question, const Scenario &scenario);

/// Like `tryScenario`, but only each replica's own moves keep their order: one that cannot be made yet waits
/// for the others. Replicas that have no move left take the messages that a collector waits for.
std::optional<Witness> tryInterleaving(System &system, const Question &question, const Scenario &scenario);

} // namespace crdt::search
