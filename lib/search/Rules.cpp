#include "search/Rules.h"

namespace crdt::search {
namespace {

bool usesUniqueValueOf(const InternedCall &user, const InternedCall &owner) {
  for (const unsigned index : owner.unique)
    for (const ir::Value &value : user.values)
      if (mentions(value, owner.values[index])) return true;
  return false;
}

bool clocksRise(const InternedCall &earlier, const InternedCall &later) {
  for (const unsigned before : earlier.clocks)
    for (const unsigned after : later.clocks)
      if (earlier.values[before].compare(later.values[after]) >= 0) return false;
  return true;
}

} // namespace

bool keysMeet(const ir::Class &checked, const ir::Coordination &coordination, const MadeCall &first,
              const MadeCall &second) {
  const auto typeOf = [&](unsigned method, unsigned parameter) -> const std::string & {
    return checked.calls[method].parameters[parameter].type->name;
  };
  for (const auto &[myMethod, mine] : coordination.keys)
    for (const auto &[theirMethod, theirs] : coordination.keys)
      if (myMethod == first.method && theirMethod == second.method &&
          first.arguments[mine] == second.arguments[theirs] &&
          (first.arguments[mine].isText() || typeOf(myMethod, mine) == typeOf(theirMethod, theirs)))
        return true;
  return false;
}

bool eventsMayConflict(System &system, const Question &question, const EventRecord &first,
                       const EventRecord &second) {
  return mayConflict(system, question, {first.call->method, first.call->values, first.sent},
                     {second.call->method, second.call->values, second.sent});
}

bool admitArguments(EventRecord &event, std::span<const EventRecord> earlier) {
  event.past = event.seen;
  for (std::size_t i = 0; i < earlier.size(); ++i)
    if (within(maskOf(i), event.seen)) event.past |= earlier[i].past;
  const InternedCall &mine = *event.call;
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    const InternedCall &theirs = *earlier[i].call;
    const bool follows = within(maskOf(i), event.past);
    if (usesUniqueValueOf(theirs, mine) || (!follows && usesUniqueValueOf(mine, theirs))) return false;
    if ((follows || earlier[i].replica == event.replica) && !clocksRise(theirs, mine)) return false;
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

} // namespace crdt::search
