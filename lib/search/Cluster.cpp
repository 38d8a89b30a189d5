#include "search/Cluster.h"

#include <llvm/Support/ErrorHandling.h>

#include <algorithm>
#include <list>

namespace crdt::search {

Cluster::Cluster(System &system, const Question &question, const Values &settings,
                 const std::vector<Seat> &seats)
    : system(system), question(question) {
  found.scenario.settings = settings;
  found.scenario.replicas = seats;
  for (const Seat &seat : seats) {
    replicas.push_back({system.construct(settings, seat).state});
    const auto replica = static_cast<unsigned>(replicas.size() - 1);
    if (replicas.back().state == 0) continue;
    if (const Signature &constructor = system.signatures.constructor; constructor.takesUniqueValues())
      births.push_back({replica, &constructor, birthArguments(system, settings, seat.id, 0, {}).value()});
    if (!wrong) inspect(replica);
  }
}

/// A step that fails refutes convergence, but says nothing about a property.
bool Cluster::counts(const StepResult &result) const {
  return result.state != 0 || (result.fails && !question.property);
}

std::optional<StepResult> Cluster::call(Move &move, Change &change) {
  const unsigned id = found.scenario.replicas[move.replica].id;
  if (made.size() == eventLimit || !system.fillIds(system.signatures.calls[move.method], id, move.arguments))
    return std::nullopt;
  EventRecord event{&system.internCall(move.method, move.arguments), 0, move.replica, change.before.received};
  system.meter.charge(made.size() * 2);
  if (!admitArguments(system, event, made)) return std::nullopt;
  const StepResult result = system.call(change.before.state, *event.call, move.choice);
  event.noteResult(result);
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

std::optional<StepResult> Cluster::restart(const Move &move, const Change &change) {
  const Signature &load = system.signatures.load;
  const auto restarts = std::ranges::count_if(
      births, [&](const Birth &birth) { return birth.replica == move.replica && birth.signature == &load; });
  std::optional<Values> arguments =
      birthArguments(system, found.scenario.settings, found.scenario.replicas[move.replica].id,
                     static_cast<unsigned>(restarts) + 1, made);
  if (!arguments) return std::nullopt;
  const StepResult result = system.restart(change.before.state, *arguments, move.choice);
  if (counts(result)) births.push_back({move.replica, &load, std::move(*arguments), made.size()});
  return result;
}

/// Gives the label of a move to the state, digest or answer that the move has made.
StepResult Cluster::post(const Move &move, Change &change, const StepResult &result, unsigned to) {
  change.packet = packetOfStep(result, move.replica, change.before.received, to);
  if (result.state != 0) sent[move.label] = change.packet;
  return result;
}

std::optional<StepResult> Cluster::answer(const Move &move, Change &change) {
  const auto asked = sent.find(move.digest);
  if (asked == sent.end()) return std::nullopt;
  const Packet digest = asked->second;
  if (digest.channel.kind != Channel::Kind::Digest || digest.from == move.replica) return std::nullopt;
  return post(move, change,
              system.answer(change.before.state, digest.channel.index, digest.payload, move.choice),
              digest.from);
}

bool Cluster::mayCollect(unsigned replica, unsigned collector, unsigned event) const {
  const auto hasIt = [&](const Site &site) {
    return site.state == 0 || within(maskOf(event), site.received);
  };
  return std::ranges::all_of(replicas, hasIt) && !collected.contains({replica, collector, event}) &&
         mayBeStable(system.checked.collectors[collector], event, replicas[replica].received, made);
}

std::optional<StepResult> Cluster::collect(Move &move, Change &change) {
  if (!system.fillIds(system.signatures.collectors[move.method], found.scenario.replicas[move.replica].id,
                      move.arguments))
    return std::nullopt;
  const Task task{Task::Kind::Collect, {}, move.method, move.arguments};
  if (!system.checked.collectors[move.method].stableMessage)
    return system.collect(change.before.state, task, nullptr, move.replica, move.choice);
  const auto message = sent.find(move.label);
  if (message == sent.end() || !message->second.isOfEvent()) return std::nullopt;
  const unsigned event = lastEventIn(message->second.carries);
  if (!mayCollect(move.replica, move.method, event)) return std::nullopt;
  change.packet = message->second;
  const StepResult result =
      system.collect(change.before.state, task, &made[event], move.replica, move.choice);
  if (counts(result)) collected.emplace(move.replica, move.method, event);
  return result;
}

/// The meaning of each kind of move. Nothing if the move is not allowed now.
std::optional<StepResult> Cluster::run(Move &move, Change &change) {
  const Handle state = change.before.state;
  switch (move.kind) {
  case Move::Kind::Call: return call(move, change);
  case Move::Kind::Send:
    if (!system.sendsStates()) return std::nullopt;
    return post(move, change, system.sendState(state, move.choice));
  case Move::Kind::Deliver: return deliver(move, change);
  case Move::Kind::Restart: return restart(move, change);
  case Move::Kind::Digest: return post(move, change, system.digest(state, move.method, move.choice));
  case Move::Kind::Answer: return answer(move, change);
  case Move::Kind::Collect: return collect(move, change);
  }
  llvm_unreachable("a move of no kind");
}

void Cluster::noteWrong(Witness::Kind kind, unsigned replica) {
  wrong = true;
  found.kind = kind;
  found.first = found.second = replica;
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
    noteWrong(Witness::Kind::Failure, kept.replica);
  } else if (watching && question.isAbout(ir::Property::Kind::Postcondition)) {
    if (kept.kind == Move::Kind::Call &&
        system.breaks(question.property->index, change.before.state, *made.back().call, kept.choice))
      noteWrong(Witness::Kind::Violation, kept.replica);
  } else if (watching && (kept.kind == Move::Kind::Call || kept.kind == Move::Kind::Deliver ||
                          change.after.state != change.before.state)) {
    inspect(kept.replica);
  }
  return true;
}

bool Cluster::ask(unsigned asker, unsigned peer, unsigned exchange, unsigned label) {
  return asker != peer && make({Move::Kind::Digest, asker, label, 0, exchange}) &&
         make({.kind = Move::Kind::Answer, .replica = peer, .label = label + 1, .digest = label});
}

void Cluster::inspect(unsigned replica) {
  const Site &site = replicas[replica];
  found.first = found.second = replica;
  if (question.property) {
    if (const auto choice = violationAt(system, *question.property, site.state, site.received, made)) {
      noteWrong(Witness::Kind::Violation, replica);
      found.probe.first = *choice;
    }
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
  if (!wrong || !birthsKeepTheirRoles(system.comparer, births, made)) return std::nullopt;
  // What nobody took need not have been sent, unless sending it changed the sender.
  Witness trimmed = found;
  std::vector<Move> &moves = trimmed.scenario.moves;
  std::set<unsigned> taken;
  for (std::size_t i = moves.size(); i-- > 0;) {
    const Move::Kind kind = moves[i].kind;
    const bool onlySends =
        (kind == Move::Kind::Send || kind == Move::Kind::Digest || kind == Move::Kind::Answer) &&
        done[i].after.state == done[i].before.state;
    if (onlySends && !taken.contains(moves[i].label))
      moves.erase(moves.begin() + static_cast<std::ptrdiff_t>(i));
    else if (kind == Move::Kind::Deliver || kind == Move::Kind::Answer)
      taken.insert(kind == Move::Kind::Deliver ? moves[i].label : moves[i].digest);
  }
  return trimmed;
}

std::optional<Witness> tryScenario(System &system, const Question &question, const Scenario &scenario) {
  Cluster cluster(system, question, scenario.settings, scenario.replicas);
  for (const Move &move : scenario.moves)
    if (!cluster.wentWrong()) cluster.make(move);
  return cluster.witness();
}

std::optional<Witness> tryInterleaving(System &system, const Question &question, const Scenario &scenario) {
  Cluster cluster(system, question, scenario.settings, scenario.replicas);
  std::list<Move> pending(scenario.moves.begin(), scenario.moves.end());
  const auto feedsIdleReplica = [&](const std::vector<bool> &waits) {
    for (unsigned replica = 0; replica < waits.size(); ++replica)
      for (const auto &[label, packet] : cluster.packets())
        if (!waits[replica] && packet.channel.kind == Channel::Kind::Message &&
            !within(packet.carries, cluster.sites()[replica].received) &&
            cluster.make({Move::Kind::Deliver, replica, label}))
          return true;
    return false;
  };
  while (!pending.empty() && !cluster.wentWrong()) {
    std::vector<bool> waits(scenario.replicas.size());
    auto next = pending.begin();
    for (; next != pending.end() && (waits[next->replica] || !cluster.make(*next)); ++next)
      waits[next->replica] = true;
    if (next != pending.end())
      pending.erase(next);
    else if (system.checked.collectors.empty() || !feedsIdleReplica(waits))
      pending.pop_front();
  }
  return cluster.witness();
}

} // namespace crdt::search
