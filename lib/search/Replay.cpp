// So that a fault in the search cannot become a wrong verdict, the replay keeps its own account of who has
// received what, and uses none of the search's caches, projections or symmetries. It shares with the search
// only the definition of each policy, and the values with which replicas are built.
#include "search/Replay.h"

#include "search/Births.h"
#include "search/Rules.h"

#include <llvm/Support/ErrorHandling.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace crdt::search {
namespace {

using EventSet = std::set<unsigned>;
using ir::Role;

EventMask maskOfAll(const EventSet &events) {
  EventMask mask = 0;
  for (const unsigned event : events) mask |= maskOf(event);
  return mask;
}

class Playback {
public:
  Playback(System &system, Player &player, const Question &question)
      : system(system), checked(system.checked), signatures(system.signatures), domain(system.domain),
        player(player), question(question), comparer(system.checked, system.meter) {}

  std::optional<History> play(const Witness &witness) && {
    settings = witness.scenario.settings;
    for (const Seat &seat : witness.scenario.replicas)
      if (!construct(seat)) return std::nullopt;
    for (const Move &move : witness.scenario.moves)
      if (failure || !make(move)) return std::nullopt;
    if (!valuesKeepTheirRoles() || !birthsKeepTheirRoles(comparer, births, records()) ||
        !conflictsAreOrdered() || !deliveriesAreOrdered() || !conclude(witness))
      return std::nullopt;
    player.addCaveats(history);
    return std::move(history);
  }

private:
  struct Site {
    unsigned id = 0;
    Handle state = 0;
    EventSet received;
    unsigned restarts = 0;
  };
  /// What the replay knows of an event, besides what the history tells.
  struct Made {
    Handle sent = 0, wire = 0;
    Channel channel;
    EventSet seen, past;
    Handle stateBefore = 0;
    bool isVoid = false;
  };
  /// The message or delta of an event, or else a whole state, a digest or an answer.
  struct Sent {
    Channel channel;
    Handle wire = 0;
    unsigned from = 0;
    unsigned index = 0; ///< As in the Step that takes it.
    EventSet carries;
    unsigned to = 0; ///< Of an answer.
  };

  bool hasUpdates() const { return checked.style != ir::Style::Operation; }
  unsigned stepsDone() const { return static_cast<unsigned>(history.steps.size()); }

  /// The events so far, for code that reads their arguments and their order.
  std::vector<EventRecord> records() {
    std::vector<EventRecord> all;
    for (unsigned i = 0; i < made.size(); ++i) {
      const Event &event = history.events[i];
      all.push_back({.call = &system.internCall(event.call, event.arguments),
                     .replica = event.replica,
                     .seen = maskOfAll(made[i].seen),
                     .past = maskOfAll(made[i].past),
                     .isVoid = made[i].isVoid});
    }
    return all;
  }

  /// Whether the last replica has an id for each method that takes one, and no other replica has that id.
  bool hasOwnIds() {
    for (const ir::Parameter *parameter : signatures.idParameters()) {
      const std::optional<ir::Value> id = domain.id(*parameter->type, sites.back().id);
      if (!id) return false;
      for (std::size_t other = 0; other + 1 < sites.size(); ++other)
        if (comparer.mayEqual({*parameter, *id}, *domain.id(*parameter->type, sites[other].id))) return false;
    }
    return true;
  }

  void giveIds(const Signature &signature, unsigned replica, Values &arguments) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (signature.parameters[i].role != Role::ReplicaId) continue;
      arguments[i] = *domain.id(*signature.parameters[i].type, sites[replica].id);
      if (history.replicas[replica].id.isUnit()) history.replicas[replica].id = arguments[i];
    }
  }

  bool construct(const Seat &seat) {
    const auto number = static_cast<unsigned>(sites.size());
    Site &site = sites.emplace_back(Site{seat.id});
    const std::optional<Values> arguments = birthArguments(system, settings, seat.id, 0, {});
    if (!arguments || !hasOwnIds()) return false;
    Replica &replica = history.replicas.emplace_back(Replica{.arguments = *arguments});
    giveIds(signatures.constructor, number, replica.arguments);
    births.push_back({number, &signatures.constructor, replica.arguments});
    site.state = player.construct(replica.arguments, seat, replica.readings);
    if (site.state == 0) return false;
    replica.initialState = player.printed(site.state);
    return true;
  }

  bool make(const Move &move) {
    Step step{.replica = move.replica};
    choice = move.choice;
    switch (move.kind) {
    case Move::Kind::Call: return call(move, step) && record(std::move(step));
    case Move::Kind::Send: return sendState(move, step);
    case Move::Kind::Deliver: return deliver(move, step) && record(std::move(step));
    case Move::Kind::Restart: return restart(step) && record(std::move(step));
    case Move::Kind::Digest: return digest(move, step) && record(std::move(step));
    case Move::Kind::Answer: return answer(move, step) && record(std::move(step));
    case Move::Kind::Collect: return collect(move, step) && record(std::move(step));
    }
    llvm_unreachable("a move of no kind");
  }

  bool record(Step step) {
    step.stateAfter = player.printed(sites[step.replica].state);
    history.steps.push_back(std::move(step));
    return true;
  }

  bool call(const Move &move, Step &step) {
    Site &site = sites[move.replica];
    step.index = static_cast<unsigned>(history.events.size());
    Event &event = history.events.emplace_back(Event{move.method, move.replica, move.arguments});
    giveIds(signatures.calls[move.method], move.replica, event.arguments);
    const std::optional<Player::Played> played =
        player.call(site.state, move.method, event.arguments, move.choice, step.readings);
    if (!played) return false;
    const Handle before = std::exchange(site.state, played->state);
    failure = played->failure;
    event.threw = played->threw;
    event.sent = played->sent != 0;

    step.channel = channelOfCall(checked, move.method, played->effector);
    Made details{played->sent,  played->sent, step.channel,  site.received,
                 site.received, before,       played->isVoid};
    for (const unsigned earlier : site.received)
      details.past.insert(made[earlier].past.begin(), made[earlier].past.end());
    Handle &wire = made.emplace_back(std::move(details)).wire;
    if (event.sent || hasUpdates()) site.received.insert(step.index);
    if (!event.sent) return true;
    if (!hasUpdates()) {
      step.effector = played->effector;
      event.appliedAfter = !player.appliesOwnMessage(move.method);
      if (event.appliedAfter && !receive(played->sent, step)) return false;
    }
    if (!encode(wire, step)) return false;
    sent[move.label] = {step.channel, wire, move.replica, step.index, {step.index}};
    return true;
  }

  // Each of the following is false if the contract leaves its run out. After a failure, each does nothing.

  /// Replaces `value`, the task's input, with its result.
  bool perform(const Task &task, Handle &value, Step &step) {
    if (failure) return true;
    Handle &state = sites[step.replica].state;
    const std::optional<Player::Played> played =
        player.perform(task.kind == Task::Kind::Load ? 0 : state, task, value, choice, step.readings);
    if (!played) return false;
    if (played->state != 0) state = played->state;
    value = played->sent;
    failure = played->failure;
    if (failure) failure->task = task;
    if (failure) return true;
    if (task.kind == Task::Kind::Decode && step.action == Step::Action::Deliver)
      step.effector = played->effector;
    if (task.kind == Task::Kind::Encode) step.wire = player.printedResult(task, value);
    if (task.kind == Task::Kind::Save || task.kind == Task::Kind::Digest || task.kind == Task::Kind::Since)
      step.product = player.printedResult(task, value);
    return true;
  }

  bool encode(Handle &value, Step &step) {
    return !codecOf(checked, step.channel) || perform({Task::Kind::Encode, step.channel}, value, step);
  }

  bool decode(Channel channel, Handle &value, Step &step) {
    return !codecOf(checked, channel) || perform({Task::Kind::Decode, channel}, value, step);
  }

  bool receive(Handle value, Step &step) {
    if (failure || value == 0) return true;
    Handle &state = sites[step.replica].state;
    const std::optional<Player::Played> played =
        player.receive(state, value, step.channel, choice, step.readings);
    if (!played) return false;
    state = played->state;
    failure = played->failure;
    return true;
  }

  bool sendState(const Move &move, Step &step) {
    if (!checked.stateRoute) return false;
    const Site &site = sites[move.replica];
    step.action = Step::Action::EncodeState;
    step.channel = Channel::of(Channel::Kind::State);
    Handle wire = checked.stateRoute->codec ? 0 : site.state;
    if (checked.stateRoute->codec && !(encode(wire, step) && record(step))) return false;
    sent[move.label] = {step.channel, wire, move.replica, stepsDone(), site.received};
    return true;
  }

  bool mayReach(const Sent &packet, unsigned replica) const {
    switch (packet.channel.kind) {
    case Channel::Kind::Message:
      return checked.atLeastOnce || !sites[replica].received.contains(packet.index);
    case Channel::Kind::Delta:
    case Channel::Kind::State: return packet.from != replica;
    case Channel::Kind::Answer: return packet.to == replica;
    case Channel::Kind::Digest: break;
    }
    return false;
  }

  bool deliver(const Move &move, Step &step) {
    const auto found = sent.find(move.label);
    if (found == sent.end() || !mayReach(found->second, move.replica)) return false;
    const Sent &packet = found->second;
    EventSet &received = sites[move.replica].received;
    step.action = packet.channel.kind == Channel::Kind::State    ? Step::Action::MergeState
                  : packet.channel.kind == Channel::Kind::Answer ? Step::Action::MergeAnswer
                                                                 : Step::Action::Deliver;
    step.from = packet.from;
    step.index = packet.index;
    step.channel = packet.channel;
    if (packet.channel.kind == Channel::Kind::Message) step.effector = packet.channel.index;
    for (unsigned earlier = 0; step.action == Step::Action::Deliver && earlier < step.index; ++earlier)
      if (!received.contains(earlier)) overtakings.emplace(earlier, step.index);
    received.insert(packet.carries.begin(), packet.carries.end());
    Handle value = packet.wire;
    return decode(packet.channel, value, step) && receive(value, step);
  }

  bool restart(Step &step) {
    Site &site = sites[step.replica];
    if (!checked.restart) return false;
    const std::optional<Values> arguments =
        birthArguments(system, settings, site.id, ++site.restarts, records());
    if (!arguments) return false;
    births.push_back({step.replica, &signatures.load, *arguments, made.size()});
    step.action = Step::Action::Restart;
    step.arguments = *arguments;
    Handle disk = 0;
    return perform({Task::Kind::Save}, disk, step) &&
           perform({Task::Kind::Load, {}, 0, *arguments}, disk, step);
  }

  bool digest(const Move &move, Step &step) {
    step.action = Step::Action::Digest;
    step.channel = Channel::of(Channel::Kind::Digest, move.method);
    Handle value = 0;
    if (!perform({Task::Kind::Digest, {}, move.method}, value, step) || !encode(value, step)) return false;
    sent[move.label] = {step.channel, value, move.replica, stepsDone()};
    return true;
  }

  bool answer(const Move &move, Step &step) {
    const auto found = sent.find(move.digest);
    if (found == sent.end()) return false;
    const Sent asked = found->second;
    if (asked.channel.kind != Channel::Kind::Digest || asked.from == move.replica) return false;
    step.action = Step::Action::Answer;
    step.from = asked.from;
    step.index = asked.index;
    step.channel = Channel::of(Channel::Kind::Answer, asked.channel.index);
    Handle value = asked.wire;
    if (!decode(asked.channel, value, step) ||
        !perform({Task::Kind::Since, {}, asked.channel.index}, value, step) || !encode(value, step))
      return false;
    sent[move.label] = {step.channel, value, move.replica, stepsDone(), sites[move.replica].received,
                        asked.from};
    return true;
  }

  /// Every event that is yet to be made follows a message that all replicas have.
  bool isStable(unsigned event, unsigned replica) const {
    for (unsigned other = 0; other < made.size(); ++other)
      if (history.events[other].sent && !made[other].past.contains(event) &&
          !sites[replica].received.contains(other))
        return false;
    return std::ranges::all_of(sites, [&](const Site &site) { return site.received.contains(event); });
  }

  bool collect(const Move &move, Step &step) {
    const ir::Collector &collector = checked.collectors[move.method];
    step.action = Step::Action::Collect;
    step.collector = move.method;
    step.arguments = move.arguments;
    giveIds(signatures.collectors[move.method], move.replica, step.arguments);
    Handle message = 0;
    if (collector.stableMessage) {
      const auto found = sent.find(move.label);
      if (found == sent.end() || found->second.channel.kind != Channel::Kind::Message) return false;
      const Sent &packet = found->second;
      step.index = packet.index;
      step.from = packet.from;
      step.channel = packet.channel;
      if (!collector.effectors.contains(packet.channel.index) || !isStable(packet.index, move.replica) ||
          !collected.emplace(move.replica, move.method, packet.index).second)
        return false;
      message = packet.from == move.replica ? made[packet.index].sent : messageAt(move.replica, packet);
      if (message == 0) return false;
    }
    return perform({Task::Kind::Collect, {}, move.method, step.arguments}, message, step);
  }

  /// A message as it reaches a replica, which stays as it is.
  Handle messageAt(unsigned replica, const Sent &packet) {
    if (!isDecoded(checked, packet.channel)) return made[packet.index].sent;
    std::vector<Reading> readings;
    const std::optional<Player::Played> played =
        player.perform(sites[replica].state, {Task::Kind::Decode, packet.channel}, packet.wire, 0, readings);
    return played && !played->failure && readings.empty() ? played->sent : 0;
  }

  bool conflict(unsigned first, unsigned second) {
    const Event &mine = history.events[first];
    const Event &theirs = history.events[second];
    return mayConflict(player, comparer, question,
                       {mine.call, signatures.calls[mine.call], mine.arguments, made[first].sent},
                       {theirs.call, signatures.calls[theirs.call], theirs.arguments, made[second].sent});
  }

  bool haveOneSource(unsigned first, unsigned second) const {
    return history.events[first].replica == history.events[second].replica;
  }

  /// Whether each replica must receive event `earlier` before the message or delta of event `later`.
  bool mustPrecede(unsigned earlier, unsigned later) {
    const bool seen = made[later].seen.contains(earlier);
    return question.policy.baseOrders(ir::precedenceOf(seen, haveOneSource(earlier, later))) ||
           conflict(earlier, later);
  }

  bool conflictsAreOrdered() {
    for (unsigned later = 0; later < made.size(); ++later)
      for (unsigned earlier = 0; earlier < later; ++earlier)
        if (!made[later].seen.contains(earlier) && conflict(earlier, later)) return false;
    return true;
  }

  bool deliveriesAreOrdered() {
    return std::ranges::none_of(overtakings,
                                [&](const auto &pair) { return mustPrecede(pair.first, pair.second); });
  }

  Argument argumentOf(unsigned event, std::size_t index) const {
    const Event &called = history.events[event];
    return {signatures.calls[called.call].parameters[index], called.arguments[index]};
  }

  /// Whether an argument keeps the promise of CRDT_FRESH or CRDT_CLOCK, if it has either mark.
  bool keepsItsRole(unsigned event, std::size_t index) {
    const Argument mine = argumentOf(event, index);
    if (mine.parameter.role != Role::Fresh && mine.parameter.role != Role::Clock) return true;
    if (!comparer.standsApartFromDefault(mine)) return false;
    for (unsigned other = 0; other < made.size(); ++other) {
      const bool isEarlier =
          made[event].past.contains(other) || (other < event && haveOneSource(other, event));
      for (std::size_t i = 0; i < history.events[other].arguments.size(); ++i) {
        const Argument theirs = argumentOf(other, i);
        const Role role = theirs.parameter.role;
        const bool mayUseIt = made[other].past.contains(event) && role != Role::Fresh && role != Role::Clock;
        if ((other != event || i != index) && !mayUseIt && comparer.mayOccurIn(mine, theirs)) return false;
        if (mine.parameter.role == Role::Clock && role == Role::Clock && isEarlier &&
            !comparer.isBelow(theirs, mine))
          return false;
      }
    }
    return true;
  }

  bool valuesKeepTheirRoles() {
    for (unsigned event = 0; event < made.size(); ++event)
      for (std::size_t i = 0; i < history.events[event].arguments.size(); ++i)
        if (!keepsItsRole(event, i)) return false;
    return true;
  }

  bool lacks(const ir::Property &property, const Witness &witness) {
    const Site &site = sites[witness.first];
    auto &violation = history.outcome.emplace<Violation>(Violation{property, witness.first});
    switch (property.kind) {
    case ir::Property::Kind::Invariant:
      return player.violates(property.index, site.state, witness.probe.first);
    case ir::Property::Kind::Postcondition:
      return !history.steps.empty() && history.steps.back().action == Step::Action::Call &&
             history.events.back().call == checked.postconditions[property.index].call &&
             player.breaks(property.index, made.back().stateBefore, history.events.back().arguments, choice);
    case ir::Property::Kind::Model: break;
    }
    for (const unsigned event : site.received)
      if (!std::ranges::includes(site.received, made[event].past)) return false;
    std::optional<Departure> departure = player.departure(site.state, maskOfAll(site.received), records());
    if (departure) violation.departure = std::move(*departure);
    return departure.has_value();
  }

  bool conclude(const Witness &witness) {
    const Site &first = sites[witness.first];
    const Site &second = sites[witness.second];
    if (question.property) return !failure && lacks(*question.property, witness);
    if (failure) {
      history.outcome = *failure;
      return true;
    }
    if (witness.first == witness.second || first.received != second.received) return false;
    std::optional<History::Outcome> outcome = player.compare(first.state, second.state, witness);
    if (outcome) history.outcome = std::move(*outcome);
    return outcome.has_value();
  }

  System &system;
  const ir::Class &checked;
  const Signatures &signatures;
  const ValueDomain &domain;
  Player &player;
  const Question &question;
  ArgumentComparer comparer;

  Values settings;
  interpret::Choice choice = 0; ///< Of the latest move.
  History history;
  std::vector<Site> sites;
  std::vector<Made> made;
  std::map<unsigned, Sent> sent; ///< By label.
  /// Pairs of an earlier and a later event, where some replica took the later one without the earlier. They
  /// are judged at the end, since a conflict may depend on the statics of any state in the history.
  std::set<std::pair<unsigned, unsigned>> overtakings;
  std::vector<Birth> births;
  std::set<std::tuple<unsigned, unsigned, unsigned>> collected; ///< Replicas, collectors and events.
  std::optional<Failure> failure;
};

} // namespace

std::optional<History> replay(System &system, Player &player, const Question &question,
                              const Witness &witness) {
  return Playback(system, player, question).play(witness);
}

} // namespace crdt::search
