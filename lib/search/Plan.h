// What the parts of the search pass to one another.
#pragma once

#include "interpret/Interpreter.h"
#include "ir/Policy.h"
#include "search/Domain.h"

#include <algorithm>

namespace crdt::check {

/// What is asked of a class.
struct Question {
  ir::Policy policy;
  ir::Coordination coordination;
  std::optional<unsigned> invariant; ///< None for convergence.

  bool operator==(const Question &) const = default;
  /// Whether it asks the same of all the executions that `other` does, and perhaps of more.
  bool covers(const Question &other) const {
    const ir::Coordination &theirs = other.coordination;
    const ir::Conflict conflict = other.policy.conflict;
    const bool fewerMarks =
        conflict == ir::Conflict::Always ||
        (std::ranges::includes(theirs.red, coordination.red) &&
         std::ranges::includes(theirs.keys, coordination.keys) &&
         (conflict == ir::Conflict::Writes || std::ranges::includes(theirs.sync, coordination.sync)));
    return invariant == other.invariant && policy.isAtMost(other.policy) && fewerMarks;
  }
};

/// How a replica comes to be.
struct Seat {
  unsigned id = 0; ///< A number for Domain::id.
  interpret::Choice choice = 0;
};

/// Moves refer to one another by label, so that any of them can be left out.
struct Move {
  enum class Kind : std::uint8_t {
    Call,    ///< Makes an event, whose message or delta gets the label.
    Send,    ///< Gives the label to the replica's state as it is now.
    Deliver, ///< Applies or merges what has the label.
  };
  Kind kind = Kind::Call;
  unsigned replica = 0;
  unsigned label = 0;
  interpret::Choice choice = 0;
  unsigned call = 0;
  Values arguments; ///< Replica ids are filled in when the move is made.
};

/// An execution, which the policy may or may not allow.
struct Plan {
  Values settings; ///< The constructor's arguments; likewise without ids.
  std::vector<Seat> replicas;
  std::vector<Move> moves;

  unsigned events() const {
    unsigned count = 0;
    for (const Move &move : moves) count += move.kind == Move::Kind::Call ? 1 : 0;
    return count;
  }
};

/// What tells two states apart.
struct Probe {
  std::optional<unsigned> query; ///< None where fields are compared.
  Values arguments;
  interpret::Choice first = 0, second = 0;
};

/// A plan that goes wrong at its end.
struct Witness {
  enum class Kind : std::uint8_t { Disagreement, Failure, Violation };
  Plan plan;
  Kind kind = Kind::Disagreement;
  unsigned first = 0, second = 0; ///< Replicas.
  Probe probe;                    ///< For a violation, `first` is the invariant's choice.
};

} // namespace crdt::check
