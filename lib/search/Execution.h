// One execution, made move by move and watched for the first thing that goes wrong.
#pragma once

#include "search/Machine.h"

namespace crdt::check {

class Execution {
public:
  struct Site {
    Id state = 0; ///< None if it could not be constructed.
    Mask received = 0;
  };
  /// Of a move that was made.
  struct Effect {
    Site before, after;
    Packet packet; ///< What it sent or took.
  };
  static constexpr std::size_t eventLimit = 64;

  Execution(Machine &machine, const Question &question, const Values &settings,
            const std::vector<Seat> &seats);

  /// Makes the move if it is possible and the policy allows it. Not after something has gone wrong.
  bool make(Move move);
  /// Lets it go on where replicas differ.
  void ignoreProblems() { watching = wrong = false; }
  bool wentWrong() const { return wrong; }
  /// With the moves that were made. Nothing unless something went wrong.
  std::optional<Witness> witness() const;

  const std::vector<Site> &sites() const { return replicas; }
  const std::vector<Occurrence> &events() const { return made; }
  const std::vector<Move> &moves() const { return found.plan.moves; }
  const std::vector<Effect> &effects() const { return done; }
  const std::map<unsigned, Packet> &packets() const { return sent; }

private:
  std::optional<Transition> call(Move &move, Effect &effect);
  void inspect(unsigned replica);

  Machine &machine;
  const Question &question;
  std::vector<Site> replicas;
  std::vector<Occurrence> made;
  std::vector<Effect> done;
  std::map<unsigned, Packet> sent; ///< By label.
  Witness found;
  bool watching = true;
  bool wrong = false;
};

/// Makes those moves of a plan that can be made, until something goes wrong.
std::optional<Witness> tryPlan(Machine &machine, const Question &question, const Plan &plan);

} // namespace crdt::check
