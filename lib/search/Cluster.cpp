#include "search/Cluster.h"

#include <llvm/Support/ErrorHandling.h>

#include <algorithm>

namespace crdt::search {

Cluster::Cluster(System &system, const Question &question, const Values &settings,
                 const std::vector<Seat> &seats)
    : system(system), question(question) {
  found.scenario.settings = settings;
  found.scenario.replicas = seats;
  for (const Seat &seat : seats) {
    replicas.push_back({system.construct(settings, seat).state});
    if (replicas.back().state != 0 && !wrong) inspect(static_cast<unsigned>(replicas.size() - 1));
  }
}

/// A step that fails refutes convergence, but says nothing about an invariant.
bool Cluster::counts(const StepResult &result) const {
  return result.state != 0 || (result.fails && !question.invariant);
}

std::optional<StepResult> Cluster::call(Move &move, Change &change) {
  const unsigned id = found.scenario.replicas[move.replica].id;
  if (made.size() == eventLimit || !system.fillIds(system.signatures.calls[move.call], id, move.arguments))
    return std::nullopt;
  EventRecord event{&system.internCall(move.call, move.arguments), 0, move.replica, change.before.received};
  system.meter.charge(made.size() * 2);
  if (!admitArguments(system, event, made)) return std::nullopt;
  const StepResult result = system.call(change.before.state, *event.call, move.choice);
  event.sent = result.sent;
  if (!counts(result) || !admitMessage(system, question, event, made)) return std::nullopt;
  change.packet = packetOfEvent(event, made.size());
  change.after.received = receivedAfter(system, event, made.size());
  if (result.sent != 0) sent[move.label] = change.packet;
  made.push_back(event);
  return result;
}

std::optional<StepResult> Cluster::deliver(const Move &move, Change &change) {
  const auto packet = sent.find(move.label);
  if (packet == sent.end() || !mayTake(system, move.replica, change.before.received, packet->second))
    return std::nullopt;
  change.packet = packet->second;
  change.after.received |= change.packet.carries;
  return system.deliver(change.before.state, change.packet, move.choice);
}

/// The meaning of each kind of move. Nothing if the move is not allowed now.
std::optional<StepResult> Cluster::run(Move &move, Change &change) {
  switch (move.kind) {
  case Move::Kind::Call: return call(move, change);
  case Move::Kind::Send:
    change.packet = packetOfState(system, move.replica, change.before.state, change.before.received);
    sent[move.label] = change.packet;
    return StepResult{change.before.state};
  case Move::Kind::Deliver: return deliver(move, change);
  }
  llvm_unreachable("a move of no kind");
}

bool Cluster::make(Move move) {
  constexpr std::uint64_t moveCost = 20;
  system.meter.charge(moveCost);
  Site &site = replicas[move.replica];
  if (wrong || site.state == 0) return false;
  Change change{site, site};
  const std::optional<StepResult> result = run(move, change);
  if (!result || !counts(*result)) return false;
  change.after.state = result->state;
  site = change.after;
  move.choice &= result->consulted;
  done.push_back(change);
  const Move &kept = found.scenario.moves.emplace_back(std::move(move));
  if (result->fails) {
    wrong = true;
    found.kind = Witness::Kind::Failure;
    found.first = found.second = kept.replica;
  } else if (watching && kept.kind != Move::Kind::Send) {
    inspect(kept.replica);
  }
  return true;
}

void Cluster::inspect(unsigned replica) {
  const Site &site = replicas[replica];
  found.first = found.second = replica;
  if (question.invariant) {
    const std::optional<interpret::Choice> choice =
        system.violation(*question.invariant, system.core(site.state));
    found.kind = Witness::Kind::Violation;
    found.probe.first = choice.value_or(0);
    wrong = choice.has_value();
    return;
  }
  for (unsigned other = 0; other < replicas.size() && !wrong; ++other) {
    if (other == replica || replicas[other].state == 0 || replicas[other].received != site.received) continue;
    found.first = std::min(replica, other);
    found.second = std::max(replica, other);
    if (const Probe *probe =
            system.difference(replicas[found.first].state, replicas[found.second].state, made)) {
      found.probe = *probe;
      wrong = true;
    }
  }
}

std::optional<Witness> Cluster::witness() const {
  if (!wrong) return std::nullopt;
  Witness trimmed = found;
  std::erase_if(trimmed.scenario.moves, [&](const Move &send) {
    const auto takesIt = [&](const Move &move) {
      return move.kind == Move::Kind::Deliver && move.label == send.label;
    };
    return send.kind == Move::Kind::Send && std::ranges::none_of(found.scenario.moves, takesIt);
  });
  return trimmed;
}

std::optional<Witness> tryScenario(System &system, const Question &question, const Scenario &scenario) {
  Cluster cluster(system, question, scenario.settings, scenario.replicas);
  for (const Move &move : scenario.moves)
    if (!cluster.wentWrong()) cluster.make(move);
  return cluster.witness();
}

} // namespace crdt::search
