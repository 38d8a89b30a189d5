#include "search/Rules.h"

namespace crdt::search {
namespace {

bool usesUniqueValueOf(ArgumentComparer &comparer, const InternedCall &user, const InternedCall &owner) {
  for (const unsigned index : owner.unique)
    for (unsigned used = 0; used < user.values.size(); ++used)
      if (comparer.mayOccurIn(owner.argument(index), user.argument(used))) return true;
  return false;
}

bool clocksRise(ArgumentComparer &comparer, const InternedCall &earlier, const InternedCall &later) {
  for (const unsigned before : earlier.clocks)
    for (const unsigned after : later.clocks)
      if (!comparer.isBelow(earlier.argument(before), later.argument(after))) return false;
  return true;
}

bool keyMayMeet(ArgumentComparer &comparer, Argument mine, Argument theirs) {
  if (mine.value.isText() && theirs.value.isText()) return mine.value == theirs.value;
  return mine.parameter.type->name == theirs.parameter.type->name && comparer.mayEqual(mine, theirs.value);
}

} // namespace

bool keysMayMeet(ArgumentComparer &comparer, const ir::Coordination &coordination, const MadeCall &first,
                 const MadeCall &second) {
  for (const auto &[myMethod, mine] : coordination.keys)
    for (const auto &[theirMethod, theirs] : coordination.keys)
      if (myMethod == first.method && theirMethod == second.method &&
          keyMayMeet(comparer, {first.signature.parameters[mine], first.arguments[mine]},
                     {second.signature.parameters[theirs], second.arguments[theirs]}))
        return true;
  return false;
}

bool eventsMayConflict(System &system, const Question &question, const EventRecord &first,
                       const EventRecord &second) {
  const auto made = [](const EventRecord &event) {
    return MadeCall{event.call->method, *event.call->signature, event.call->values, event.sent};
  };
  return mayConflict(system, system.comparer, question, made(first), made(second));
}

bool admitArguments(System &system, EventRecord &event, std::span<const EventRecord> earlier) {
  event.past = event.seen;
  for (std::size_t i = 0; i < earlier.size(); ++i)
    if (within(maskOf(i), event.seen)) event.past |= earlier[i].past;
  const InternedCall &mine = *event.call;
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    const InternedCall &theirs = *earlier[i].call;
    const bool follows = within(maskOf(i), event.past);
    if (usesUniqueValueOf(system.comparer, theirs, mine) ||
        (!follows && usesUniqueValueOf(system.comparer, mine, theirs)))
      return false;
    if ((follows || earlier[i].replica == event.replica) && !clocksRise(system.comparer, theirs, mine))
      return false;
  }
  return mine.coherent;
}

bool admitMessage(System &system, const Question &question, EventRecord &event,
                  std::span<const EventRecord> earlier) {
  event.needs = 0;
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    const bool seen = within(maskOf(i), event.seen);
    if (question.policy.baseOrders(ir::precedenceOf(seen, earlier[i].replica == event.replica))) {
      event.needs |= maskOf(i);
    } else if (eventsMayConflict(system, question, earlier[i], event)) {
      if (!seen) return false;
      event.needs |= maskOf(i);
    }
  }
  return true;
}

bool mayBeStable(const ir::Collector &collector, std::size_t index, EventMask received,
                 std::span<const EventRecord> events) {
  if (events[index].sent == 0 || !collector.effectors.contains(events[index].channel.index)) return false;
  for (std::size_t i = 0; i < events.size(); ++i)
    if (events[i].sent != 0 && !within(maskOf(index), events[i].past) && !within(maskOf(i), received))
      return false;
  return true;
}

std::optional<interpret::Choice> violationAt(System &system, const ir::Property &property, Handle state,
                                             EventMask received, std::span<const EventRecord> events) {
  switch (property.kind) {
  case ir::Property::Kind::Invariant: return system.violation(property.index, system.core(state));
  case ir::Property::Kind::Postcondition: return std::nullopt;
  case ir::Property::Kind::Model: break;
  }
  for (std::size_t i = 0; i < events.size(); ++i)
    if (within(maskOf(i), received) && !within(events[i].past, received)) return std::nullopt;
  if (!system.departsFromModel(state, received, events)) return std::nullopt;
  return 0;
}

} // namespace crdt::search
