// Which events and deliveries the contract and a policy allow. ir::Policy defines each policy; this file
// applies that definition to concrete events.
#pragma once

#include "search/System.h"

namespace crdt::search {

/// A call that was made, as far as conflicts depend on it.
struct MadeCall {
  unsigned method = 0; ///< Indexes Class::calls.
  const Signature &signature;
  const Values &arguments;
  Handle sent = 0;
};

/// Whether some CRDT_KEY argument of one call may equal one of the other. False is certain.
bool keysMayMeet(ArgumentComparer &comparer, const ir::Coordination &coordination, const MadeCall &first,
                 const MadeCall &second);

/// Whether two calls may conflict. False is certain. `holder` is the System or Player that holds their
/// messages.
template <class Holder>
bool mayConflict(Holder &holder, ArgumentComparer &comparer, const Question &question, const MadeCall &first,
                 const MadeCall &second) {
  // Conflicts are not defined for updates, so a policy that has any is taken to order all of them.
  if (holder.checked.hasMerge()) return question.policy.conflict != ir::Conflict::Never;
  if (first.sent == 0 || second.sent == 0) return false;
  switch (question.policy.conflictBetween(first.method, second.method, question.coordination)) {
  case ir::ConflictCondition::Never: return false;
  case ir::ConflictCondition::WriteSetsMeet:
    return keysMayMeet(comparer, question.coordination, first, second) ||
           holder.writesMayMeet(first.sent, second.sent);
  case ir::ConflictCondition::Declared: return holder.mayBeDeclaredToConflict(first.sent, second.sent);
  case ir::ConflictCondition::Always: break;
  }
  return true;
}

bool eventsMayConflict(System &system, const Question &question, const EventRecord &first,
                       const EventRecord &second);

/// Fills in `event.past`, for an event that comes after `earlier`. False if its arguments break the promises
/// of CRDT_FRESH and CRDT_CLOCK.
bool admitArguments(System &system, EventRecord &event, std::span<const EventRecord> earlier);

/// Fills in `event.needs`, once `event.sent` is known. False if the event may conflict with an earlier one
/// that its source has not received.
bool admitMessage(System &system, const Question &question, EventRecord &event,
                  std::span<const EventRecord> earlier);

/// Whether `replica`, having received the events `received`, may take a packet now.
inline bool mayTake(const System &system, unsigned replica, EventMask received, const Packet &packet) {
  if (!within(packet.needs, received)) return false;
  switch (packet.channel.kind) {
  case Channel::Kind::Message: return system.checked.atLeastOnce || !within(packet.carries, received);
  case Channel::Kind::Delta:
  case Channel::Kind::State: return packet.from != replica;
  case Channel::Kind::Answer: return packet.to == replica;
  case Channel::Kind::Digest: break;
  }
  return false;
}

/// The events that the source of event number `index` has received once it has made that event. An operation
/// that sends nothing is received by nobody.
inline EventMask receivedAfter(const System &system, const EventRecord &event, std::size_t index) {
  return event.seen | (event.sent != 0 || system.hasUpdates() ? maskOf(index) : 0);
}

/// The message or delta of event number `index`.
inline Packet packetOfEvent(const EventRecord &event, std::size_t index) {
  return {event.wire, event.channel, event.replica, 0, maskOf(index), event.needs};
}

/// A whole state, a digest or an answer, which every policy lets arrive at any time.
inline Packet packetOfStep(const StepResult &made, unsigned from, EventMask received, unsigned to = 0) {
  return {made.wire, made.channel, from, to, received};
}

/// Whether a collector takes the message of event number `index`, and a replica that has received `received`
/// has applied that message and all that do not follow it. It is stable there once every replica has it.
bool mayBeStable(const ir::Collector &collector, std::size_t index, EventMask received,
                 std::span<const EventRecord> events);

/// Whether a replica in this state lacks an invariant or departs from the model. Gives what it reads then.
std::optional<interpret::Choice> violationAt(System &system, const ir::Property &property, Handle state,
                                             EventMask received, std::span<const EventRecord> events);

} // namespace crdt::search
