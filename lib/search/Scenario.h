// What the parts of the search pass to one another: a question, and scenarios that may answer it.
#pragma once

#include "interpret/Interpreter.h"
#include "ir/Policy.h"
#include "search/ValueDomain.h"

#include <algorithm>

namespace crdt::search {

/// Whether a class converges, or has one property, under a policy and the marks that the policy reads.
struct Question {
  ir::Policy policy;
  ir::Coordination coordination;
  std::optional<ir::Property> property; ///< None for convergence.

  bool operator==(const Question &) const = default;
  bool isAbout(ir::Property::Kind kind) const { return property && property->kind == kind; }
  /// Whether this question asks the same as `other`, of all the executions that `other` allows and perhaps
  /// of more.
  bool covers(const Question &other) const {
    const ir::Coordination &theirs = other.coordination;
    const ir::Conflict conflict = other.policy.conflict;
    const bool fewerMarks =
        conflict == ir::Conflict::Always ||
        (std::ranges::includes(theirs.red, coordination.red) &&
         std::ranges::includes(theirs.keys, coordination.keys) &&
         (conflict == ir::Conflict::Writes || std::ranges::includes(theirs.sync, coordination.sync)));
    return property == other.property && policy.isAtMost(other.policy) && fewerMarks;
  }
};

/// All that sets a new replica apart from the others: its id, and what its constructor reads.
struct Seat {
  unsigned id = 0; ///< A number for ValueDomain::id.
  interpret::Choice choice = 0;

  bool operator==(const Seat &) const = default;
};

/// One thing that a replica does. Cluster::make says what each kind means. Moves refer to one another by
/// label and not by position, so that the shrinker can leave any of them out.
struct Move {
  enum class Kind : std::uint8_t {
    Call,    ///< Makes an event, whose message or delta gets the label.
    Send,    ///< Gives the label to the replica's state as it is now.
    Deliver, ///< Applies the message, or merges the delta, state or answer, that has the label.
    Restart, ///< Saves the state, and loads that into a new object.
    Digest,  ///< Gives the label to the replica's digest.
    Answer,  ///< Answers the digest that has the label `digest`, and gives the label to the answer.
    Collect, ///< Runs a collector: if that takes a stable message, on the one that has the label.
  };
  Kind kind = Kind::Call;
  unsigned replica = 0;
  unsigned label = 0;
  interpret::Choice choice = 0;
  unsigned method = 0; ///< Indexes Class::calls, Class::exchanges or Class::collectors.
  Values arguments;    ///< Of a call or a collector. Replica ids are filled in when the move is made.
  unsigned digest = 0;

  bool operator==(const Move &) const = default;
};

/// Replicas and the moves that they are to make. The policy may or may not allow those moves.
struct Scenario {
  Values settings; ///< The constructor's arguments. Those with a role are filled in for each replica.
  std::vector<Seat> replicas;
  std::vector<Move> moves;

  bool operator==(const Scenario &) const = default;
  unsigned events() const {
    return static_cast<unsigned>(std::ranges::count(moves, Move::Kind::Call, &Move::kind));
  }
};

/// A call of a query that tells two states apart.
struct Probe {
  std::optional<unsigned> query; ///< Indexes Class::queries. None where fields are compared.
  Values arguments;
  interpret::Choice first = 0, second = 0; ///< What the query reads on each state.

  bool operator==(const Probe &) const = default;
};

/// A scenario that goes wrong at its last move.
struct Witness {
  enum class Kind : std::uint8_t { Disagreement, Failure, Violation };
  Scenario scenario;
  Kind kind = Kind::Disagreement;
  unsigned first = 0, second = 0; ///< The replicas that disagree; or twice the one that goes wrong.
  Probe probe;                    ///< For a violation, `probe.first` is what an invariant reads.

  bool operator==(const Witness &) const = default;
};

} // namespace crdt::search
