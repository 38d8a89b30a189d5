// One history, played on the compiled class a step at a time. It refuses each step that the policy or the
// contract forbids, and in doubt refuses, so whatever it calls wrong is a real counterexample.
#pragma once

#include "ir/Footprint.h"
#include "ir/Policy.h"
#include "native/Execute.h"
#include "native/Harness.h"

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace crdt::native {

inline constexpr unsigned replicaCount = 3;
inline constexpr unsigned firstToken = 10; ///< See Samples::unique.

struct Move {
  check::Step::Action action = check::Step::Action::Call;
  unsigned replica = 0;
  /// Names this move, from `replicaCount` up. The numbers below that name the replicas' initial states.
  unsigned id = 0;
  unsigned call = 0; ///< Indexes Class::calls.
  std::vector<ir::Value> arguments;
  unsigned source = 0;          ///< The call whose message to deliver, or the move whose state to merge.
  std::vector<unsigned> script; ///< Seconds for clocks to give, which also serve as random values.
};

struct Plan {
  std::vector<ir::Value> settings; ///< Arguments of the constructor. Replica ids among them are replaced.
  std::vector<Move> moves;
};

/// What the trials of one class share.
struct Bench {
  const ir::Class &checked;
  Harness &harness;
  unsigned effort = 1; ///< Multiplies the number of histories to try.
  ir::Footprints footprints{checked};
  /// Of a call or query: how much its crashes and hangs have cost. Past a limit it is left alone.
  std::map<const ir::Method *, unsigned> mishaps;
  /// Operations that are taken to apply their own messages, though their footprints do not show it.
  std::set<unsigned> presumedToApply;
  std::optional<Incident> incident;
  std::uint64_t histories = 0;
  bool constructed = false; ///< The constructor has run to its end at least once.
};

struct Goal {
  ir::Policy policy;
  std::optional<unsigned> invariant; ///< Else convergence.
};

class Trial {
public:
  enum class Result : std::uint8_t { Forbidden, Fine, Wrong };

  /// An exact trial shares no message between deliveries, and prints each state.
  Trial(Bench &bench, const Goal &goal, bool exact) : bench(&bench), goal(goal), exact(exact) {}

  Result begin(const std::vector<ir::Value> &settings);
  /// After any result but Fine, the trial is over.
  Result play(const Move &move);
  /// Stops at the first step that is not Fine.
  Result play(const Plan &whole);

  /// The deliveries and merges that are allowed now. They lack ids.
  std::vector<Move> transfers() const;
  bool bringsNews(const Move &transfer) const;
  /// The fresh and clock values in a replica's past, which its calls may name.
  std::vector<unsigned> tokensKnownTo(unsigned replica) const;
  /// A token for a clock at this replica, `skip` above the least that is allowed.
  unsigned nextClock(unsigned replica, unsigned skip) const;

  const Plan &plan() const { return played; }
  /// After Wrong. It lacks the replicas that play no part.
  check::History history() const;
  bool lastMoveRead() const { return !story.steps.empty() && !story.steps.back().readings.empty(); }

private:
  using Events = std::uint64_t;

  struct Knowledge {
    Events received = 0;
    Events past = 0; ///< Those received, and all that they follow.
  };
  struct Made {
    unsigned id = 0;
    Knowledge before;     ///< Of its source.
    Events conflicts = 0; ///< The earlier events that every replica must apply first.
    unsigned effector = 0;
    std::vector<ir::Value> uniqueLeaves;
    unsigned clock = 0; ///< The highest token.
    std::vector<unsigned> tokens;
  };
  struct State {
    unsigned id = 0, replica = 0, steps = 0;
    Knowledge knowledge;
  };
  struct Probe {
    unsigned query = 0;
    std::vector<ir::Value> arguments;
  };

  const ir::Class &checked() const { return bench->checked; }
  Result call(const Move &move);
  bool admitArguments(const Move &move, Made &made);
  bool findConflicts(Made &made);
  bool conflict(unsigned first, unsigned second);
  bool writesMayMeet(unsigned first, unsigned second) const;
  bool mayDeliver(unsigned replica, unsigned event) const;
  Result transfer(const Move &move);
  Result receive(const std::string &command, const Move &move);
  Result judge(unsigned replica);
  Result compare(unsigned first, unsigned second);
  std::vector<Probe> probes() const;
  Harness::Reply differ(unsigned first, unsigned second, std::span<const Probe> asked);
  void noteMishap(const ir::Method &method, const check::Failure &failure, const Probe *probe);
  bool isGivenUp(const ir::Method &method) const;
  std::string shown(unsigned replica);

  Bench *bench;
  Goal goal;
  bool exact;
  Plan played;
  check::History story;
  std::vector<std::string> log;
  std::vector<Knowledge> replicas;
  std::vector<Made> events;
  std::vector<State> states;     ///< In the order of the harness's.
  std::vector<ir::Value> leaves; ///< Of all arguments so far.
};

} // namespace crdt::native
