#include "search/Closure.h"

#include "search/Births.h"

namespace crdt::search {
namespace {

/// Steps that bring no new event can go on changing a state for ever. In a black box each seems to.
unsigned mostRepeatsIn(const System &system) { return system.seesInside() ? 2 : 1; }

/// `next`, after a step that brings it these events.
Reached bringing(Reached next, EventMask events) {
  if (within(events, next.received)) ++next.repeats;
  next.received |= events;
  return next;
}

} // namespace

/// Adds a node for each result of `run`, which takes a Choice.
template <class Run> void ClosureMaker::step(Closure &closure, Reached node, Run run) {
  if (node.repeats > mostRepeatsIn(system)) return;
  interpret::forEachChoice(choices, [&](interpret::Choice choice) {
    const StepResult result = run(choice);
    node.state = result.state;
    node.choice = choice;
    if (result.fails && !closure.failure) closure.failure = node;
    if (result.state != 0 && !closure.holds(node.state, node.received)) closure.add(node);
    return result.consulted;
  });
}

void ClosureMaker::close(Closure &closure, unsigned replica, Seat seat, const Reached &start, bool onCores) {
  const ir::Class &checked = system.checked;
  const std::size_t sizeLimit = std::size_t{64} << setting.events.size();
  closure.replica = replica;
  closure.seat = seat;
  closure.failure.reset();
  closure.nodes.clear();
  closure.latest.assign(std::size_t{1} << setting.events.size(), noIndex);
  closure.add({.received = start.received,
               .state = start.state,
               .collected = start.collected,
               .restarts = start.restarts});
  for (unsigned index = 0;
       index < closure.nodes.size() && closure.nodes.size() < sizeLimit && !system.meter.spent(workLimit);
       ++index) {
    Reached next = closure.nodes[index];
    next.parent = index;
    next.via = Reached::Via::Delivery;
    for (next.taken = 0; next.taken < setting.posted.size(); ++next.taken) {
      const Packet &packet = setting.posted[next.taken].packet;
      if (packet.payload != 0 && mayTake(system, replica, next.received, packet))
        step(closure, bringing(next, packet.carries),
             [&](interpret::Choice choice) { return system.deliver(next.state, packet, choice); });
      for (unsigned exchange = 0; exchange < checked.exchanges.size(); ++exchange)
        pull(closure, next, exchange);
    }
    if (checked.restart) restart(closure, next, onCores);
    for (unsigned collector = 0; collector < checked.collectors.size(); ++collector)
      collect(closure, next, collector);
  }
}

/// Whether a replica has heard of an event that the sender of `source` made after it had that state.
bool ClosureMaker::knowsLaterEventOf(const Posted &source, EventMask received) const {
  EventMask later = 0, known = received;
  for (std::size_t i = 0; i < setting.events.size(); ++i) {
    if (setting.events[i].replica == source.packet.from) later |= maskOf(i) & ~source.packet.carries;
    if (within(maskOf(i), received)) known |= setting.events[i].past;
  }
  return (later & known) != 0;
}

void ClosureMaker::pull(Closure &closure, const Reached &next, unsigned exchange) {
  const Posted &source = setting.posted[next.taken];
  if (source.answerer == 0 || source.packet.from == closure.replica) return;
  const auto pullWith = [&](Reached::Via via, Handle asker) {
    Reached node = bringing(next, source.packet.carries);
    node.via = via;
    node.method = static_cast<std::uint8_t>(exchange);
    step(closure, node, [&](interpret::Choice choice) {
      const StepResult digest = system.digest(asker, exchange, 0);
      if (digest.state == 0) return digest;
      const StepResult answer = system.answer(source.answerer, exchange, digest.wire, 0);
      if (answer.state == 0) return answer;
      return system.deliver(via == Reached::Via::Pull ? digest.state : next.state,
                            packetOfStep(answer, source.packet.from, source.packet.carries), choice);
    });
  };
  const bool isInTime = !knowsLaterEventOf(source, next.received);
  if (isInTime) pullWith(Reached::Via::Pull, next.state);
  if (isInTime && (next.received == 0 || !system.seesInside())) return;
  if (const Handle initial = system.construct(setting.settings, closure.seat).state)
    pullWith(Reached::Via::StalePull, initial);
}

void ClosureMaker::restart(Closure &closure, Reached next, bool onCores) {
  next.via = Reached::Via::Restart;
  const std::optional<Values> arguments =
      birthArguments(system, setting.settings, closure.seat.id, ++next.restarts, setting.events);
  if (!arguments) return;
  step(closure, bringing(next, 0), [&](interpret::Choice choice) {
    StepResult result = system.restart(next.state, *arguments, choice);
    if (onCores && result.state != 0) result.state = system.core(result.state);
    return result;
  });
}

unsigned ClosureMaker::numberOf(Collection collection) {
  const auto [place, isNew] =
      collectionNumbers.try_emplace({collection.task, collection.stable}, collections.size());
  if (isNew) collections.push_back(std::move(collection));
  return place->second;
}

void ClosureMaker::collect(Closure &closure, const Reached &next, unsigned collector) {
  const auto collectWith = [&](Reached node, std::optional<unsigned> stable) {
    node.via = Reached::Via::Collect;
    for (const Values &arguments : menu.collectorArguments(collector, next.state, closure.seat.id)) {
      const Task task{Task::Kind::Collect, {}, collector, arguments};
      node.taken = numberOf({task, stable});
      step(closure, node, [&](interpret::Choice choice) {
        return system.collect(next.state, task, stable ? &setting.events[*stable] : nullptr, closure.replica,
                              choice);
      });
    }
  };
  const ir::Collector &declared = system.checked.collectors[collector];
  if (!declared.stableMessage) return collectWith(bringing(next, 0), std::nullopt);
  for (unsigned event = 0; event < setting.events.size(); ++event) {
    if (within(maskOf(event), next.collected) || !mayBeStable(declared, event, next.received, setting.events))
      continue;
    // Each message is collected only once, which is limit enough unless all states seem to differ.
    Reached node = system.seesInside() ? next : bringing(next, 0);
    node.collected |= static_cast<std::uint16_t>(maskOf(event));
    collectWith(node, event);
  }
}

} // namespace crdt::search
