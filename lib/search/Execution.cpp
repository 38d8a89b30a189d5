#include "search/Execution.h"

#include <algorithm>

namespace crdt::check {

Execution::Execution(Machine &machine, const Question &question, const Values &settings,
                     const std::vector<Seat> &seats)
    : machine(machine), question(question) {
  found.plan.settings = settings;
  found.plan.replicas = seats;
  for (const Seat &seat : seats) {
    replicas.push_back({machine.construct(settings, seat).state});
    if (replicas.back().state != 0 && !wrong) inspect(static_cast<unsigned>(replicas.size() - 1));
  }
}

std::optional<Transition> Execution::call(Move &move, Effect &effect) {
  const unsigned id = found.plan.replicas[move.replica].id;
  if (made.size() == eventLimit || !machine.fillIds(machine.checked.calls[move.call], id, move.arguments))
    return std::nullopt;
  Occurrence event{&machine.argumentsOf(move.call, move.arguments), 0, move.replica, effect.before.received};
  machine.charge(made.size() * 2);
  if (!admitArguments(event, made)) return std::nullopt;
  const Transition result = machine.call(effect.before.state, *event.arguments, move.choice);
  event.sent = result.sent;
  if (result.state == 0 && (!result.fails || question.invariant)) return std::nullopt;
  if (!admitMessage(machine, question, event, made)) return std::nullopt;
  effect.packet = {result.sent, false, move.replica, maskOf(made.size()), event.needs};
  if (result.sent != 0) sent[move.label] = effect.packet;
  if (result.sent != 0 || machine.sendsStates()) effect.after.received |= effect.packet.carries;
  made.push_back(event);
  return result;
}

bool Execution::make(Move move) {
  constexpr std::uint64_t moveCost = 20;
  machine.charge(moveCost);
  Site &site = replicas[move.replica];
  if (wrong || site.state == 0) return false;
  Effect effect{site, site};
  std::optional<Transition> result;
  if (move.kind == Move::Kind::Call) {
    result = call(move, effect);
  } else if (move.kind == Move::Kind::Send) {
    sent[move.label] = effect.packet = {machine.core(site.state), true, move.replica, site.received};
    result = Transition{site.state};
  } else if (const auto packet = sent.find(move.label);
             packet != sent.end() && machine.accepts(move.replica, site.received, packet->second)) {
    effect.packet = packet->second;
    effect.after.received |= effect.packet.carries;
    result = machine.deliver(site.state, effect.packet, move.choice);
  }
  if (!result || (result->state == 0 && (!result->fails || question.invariant))) return false;
  effect.after.state = result->state;
  site = effect.after;
  move.choice &= result->consulted;
  done.push_back(effect);
  const Move &kept = found.plan.moves.emplace_back(std::move(move));
  if (result->fails) {
    wrong = true;
    found.kind = Witness::Kind::Failure;
    found.first = found.second = kept.replica;
  } else if (watching && kept.kind != Move::Kind::Send) {
    inspect(kept.replica);
  }
  return true;
}

void Execution::inspect(unsigned replica) {
  const Site &site = replicas[replica];
  found.first = found.second = replica;
  if (question.invariant) {
    const std::optional<interpret::Choice> choice =
        machine.violation(*question.invariant, machine.core(site.state));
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
            machine.difference(replicas[found.first].state, replicas[found.second].state, made)) {
      found.probe = *probe;
      wrong = true;
    }
  }
}

std::optional<Witness> Execution::witness() const {
  if (!wrong) return std::nullopt;
  Witness trimmed = found;
  std::erase_if(trimmed.plan.moves, [&](const Move &send) {
    const auto takesIt = [&](const Move &move) {
      return move.kind == Move::Kind::Deliver && move.label == send.label;
    };
    return send.kind == Move::Kind::Send && std::ranges::none_of(found.plan.moves, takesIt);
  });
  return trimmed;
}

std::optional<Witness> tryPlan(Machine &machine, const Question &question, const Plan &plan) {
  Execution execution(machine, question, plan.settings, plan.replicas);
  for (const Move &move : plan.moves)
    if (!execution.wentWrong()) execution.make(move);
  return execution.witness();
}

} // namespace crdt::check
