#include "search/Causes.h"

#include "search/Execution.h"

#include <algorithm>
#include <bit>

namespace crdt::check {
namespace {

using CauseKind = Cause::Kind;

/// Whether both hold something at one place, and not the same.
bool contested(const ir::Value &mine, const ir::Value &theirs, const ir::Type &type) {
  if (mine.isUnit() || theirs.isUnit() || type.isSet() || type.kind == ir::Kind::Iterator) return false;
  if (!mine.hasParts() || type.kind == ir::Kind::Variant) return mine != theirs;
  for (std::size_t i = 0; i < mine.parts().size(); ++i) {
    const ir::Value &part = mine.parts()[i];
    const ir::Type &partType = type.kind == ir::Kind::Record ? *type.fields[i].type : *type.element;
    for (std::size_t j = 0; j < theirs.parts().size(); ++j) {
      const bool samePlace =
          type.kind == ir::Kind::Map ? part.parts()[0] == theirs.parts()[j].parts()[0] : i == j;
      if (samePlace && contested(part, theirs.parts()[j], partType)) return true;
    }
  }
  return false;
}

/// What both kinds of inquiry need. They first look for a difference that a query shows, then for any.
class Inquiry {
public:
  Inquiry(Machine &machine, const Question &question, const Witness &witness)
      : machine(machine), witness(witness),
        execution(machine, question, witness.plan.settings, witness.plan.replicas) {
    for (const Move &move : witness.plan.moves) execution.make(move);
  }

  bool differ(Id first, Id second) {
    if (first == 0 || second == 0) return first != second;
    if (byQueries) return first != second && machine.difference(first, second, execution.events()) != nullptr;
    return machine.view(first) != machine.view(second);
  }

  Id after(Id state, const Packet &packet) {
    return state == 0 ? 0 : machine.deliver(state, packet, 0).state;
  }

  interpret::Trace traceOf(Id state, const Packet &packet) {
    interpret::Trace trace;
    if (state == 0) return trace;
    interpret::PassedValue argument;
    interpret::Invocation invocation = machine.deliveryOf(state, packet, argument);
    invocation.trace = &trace;
    machine.run(invocation);
    return trace;
  }

  interpret::Trace traceOfCall(unsigned event) {
    interpret::Trace trace;
    const Arguments &arguments = *execution.events()[event].arguments;
    machine.run({.method = &machine.checked.calls[arguments.call],
                 .state = machine.snapshot(effectOf(event).before.state),
                 .arguments = arguments.snapshots,
                 .choice = execution.moves()[moveOf(event)].choice,
                 .trace = &trace});
    return trace;
  }

  std::size_t moveOf(unsigned event) const {
    std::size_t index = 0;
    for (unsigned passed = 0; execution.moves()[index].kind != Move::Kind::Call || passed++ < event;) ++index;
    return index;
  }
  const Execution::Effect &effectOf(unsigned event) const { return execution.effects()[moveOf(event)]; }
  unsigned eventCount() const { return static_cast<unsigned>(execution.events().size()); }

  /// Blames a removal if there is one, else the last change.
  Cause blame(CauseKind kind, std::vector<unsigned> events, const interpret::Trace &trace,
              const ir::Method &method) const {
    Cause cause{kind, std::move(events), method.location};
    for (const interpret::Trace::Change &change : trace.changes) {
      if (change.position.line == 0 || (cause.removal && !change.removal)) continue;
      cause.location = machine.checked.module.locate(change.position);
      cause.removal = change.removal;
    }
    return cause;
  }

  /// A tie is to blame where both orders meet it, on a value that both sides brought.
  void noteTie(Cause &cause, const interpret::Trace &oneWay, const interpret::Trace &otherWay,
               const ir::Value &mine, const ir::Value &theirs) const {
    for (const interpret::Trace::Tie &tie : oneWay.ties) {
      const auto isSame = [&](const interpret::Trace::Tie &other) {
        return other.position.line == tie.position.line && other.position.column == tie.position.column &&
               other.value == tie.value;
      };
      const bool wasBrought = holdsStamp(mine, tie.value) && holdsStamp(theirs, tie.value);
      if (cause.removal || tie.position.line == 0 || !wasBrought ||
          std::ranges::none_of(otherWay.ties, isSame))
        continue;
      cause.tie = true;
      cause.location = machine.checked.module.locate(tie.position);
    }
  }

  Machine &machine;
  const Witness &witness;
  Execution execution;
  bool byQueries = true;

private:
  /// Code may put a stamp together from several fields.
  static bool holdsStamp(const ir::Value &whole, const ir::Value &stamp) {
    if (!stamp.hasParts()) return mentions(whole, stamp);
    return std::ranges::all_of(stamp.parts(), [&](const ir::Value &part) { return holdsStamp(whole, part); });
  }
};

class MessageInquiry : public Inquiry {
public:
  using Inquiry::Inquiry;

  std::optional<Cause> cause() {
    if (auto repeated = redelivery()) return repeated;
    if (witness.kind == Witness::Kind::Failure) return failure();
    for (const bool queries : {true, false}) {
      byQueries = queries;
      if (auto found = sourceDiffers()) return found;
      if (auto found = clash(true)) return found;
    }
    if (auto found = clash(false)) return found;
    const std::vector<unsigned> order = orderAt(witness.first);
    if (order.empty() && eventCount() == 0)
      return Cause{CauseKind::InitialStatesDiffer, {}, machine.checked.constructor.location};
    if (order.empty())
      return blame(CauseKind::SourceDiffers, {eventCount() - 1}, traceOfCall(eventCount() - 1),
                   methodOf(eventCount() - 1));
    return Cause{CauseKind::DependsOnReplica, {order.back()}, effectorOf(order.back()).location};
  }

private:
  static unsigned eventIn(const Packet &packet) {
    return static_cast<unsigned>(std::countr_zero(packet.carries));
  }
  const Packet &messageOf(unsigned event) const { return effectOf(event).packet; }
  const ir::Method &methodOf(unsigned event) const {
    return machine.checked.calls[execution.events()[event].arguments->call];
  }
  const ir::Method &effectorOf(unsigned event) const {
    interpret::PassedValue argument;
    return *machine.deliveryOf(0, messageOf(event), argument).method;
  }
  ir::Value valueOf(unsigned event) {
    return machine.interpreter().valueOf(machine.snapshot(messageOf(event).snapshot),
                                         *machine.checked.message);
  }

  std::vector<unsigned> orderAt(unsigned replica) const {
    std::vector<unsigned> order;
    for (std::size_t i = 0; i < execution.moves().size(); ++i)
      if (execution.moves()[i].replica == replica && execution.effects()[i].packet.snapshot != 0)
        order.push_back(eventIn(execution.effects()[i].packet));
    return order;
  }

  std::optional<Cause> redelivery() {
    for (const Execution::Effect &effect : execution.effects()) {
      if (effect.packet.snapshot == 0 || !within(effect.packet.carries, effect.before.received)) continue;
      const unsigned event = eventIn(effect.packet);
      return blame(CauseKind::Redelivery, {event}, traceOf(effect.before.state, effect.packet),
                   effectorOf(event));
    }
    return std::nullopt;
  }

  std::optional<Cause> failure() {
    const Execution::Effect &last = execution.effects().back();
    const unsigned event = eventIn(last.packet);
    const Mask seen = execution.events()[event].seen;
    if (const Mask missing = seen & ~last.before.received)
      return Cause{CauseKind::OvertakesCause, {static_cast<unsigned>(std::bit_width(missing) - 1), event}};
    if (const Mask strangers = last.before.received & ~seen)
      return Cause{CauseKind::EventsClash, {static_cast<unsigned>(std::bit_width(strangers) - 1), event}};
    return std::nullopt;
  }

  std::optional<Cause> sourceDiffers() {
    for (unsigned event = 0; event < eventCount(); ++event) {
      const Execution::Effect &effect = effectOf(event);
      const Id expected =
          effect.packet.snapshot == 0
              ? effect.before.state
              : machine.deliver(effect.before.state, effect.packet, execution.moves()[moveOf(event)].choice)
                    .state;
      if (differ(effect.after.state, expected))
        return blame(CauseKind::SourceDiffers, {event}, traceOfCall(event), methodOf(event));
    }
    return std::nullopt;
  }

  /// Two events that the replicas apply in opposite orders; with `confirmed`, two that are seen not to
  /// commute.
  std::optional<Cause> clash(bool confirmed) {
    const std::vector<unsigned> mine = orderAt(witness.first);
    const std::vector<unsigned> theirs = orderAt(witness.second);
    const auto precedes = [](const std::vector<unsigned> &order, unsigned first, unsigned second) {
      return std::ranges::find(order, first) < std::ranges::find(order, second);
    };
    for (unsigned second = eventCount(); second-- > 0;) {
      for (unsigned first = second; first-- > 0;) {
        if (precedes(mine, first, second) == precedes(theirs, first, second)) continue;
        for (const Execution::Effect &effect : execution.effects()) {
          if ((effect.before.received & (maskOf(first) | maskOf(second))) != 0) continue;
          const Id state = effect.before.state;
          const Id oneWay = after(after(state, messageOf(first)), messageOf(second));
          if (!confirmed || differ(oneWay, after(after(state, messageOf(second)), messageOf(first))))
            return describeClash(first, second, state);
        }
      }
    }
    return std::nullopt;
  }

  Cause describeClash(unsigned first, unsigned second, Id state) {
    const bool overtakes = within(maskOf(first), execution.events()[second].past);
    const CauseKind kind = overtakes ? CauseKind::OvertakesCause : CauseKind::EventsClash;
    const interpret::Trace oneWay = traceOf(after(state, messageOf(first)), messageOf(second));
    const interpret::Trace otherWay = traceOf(after(state, messageOf(second)), messageOf(first));
    Cause cause = blame(kind, {first, second}, oneWay, effectorOf(second));
    const Cause other = blame(kind, {first, second}, otherWay, effectorOf(first));
    if (!cause.removal && (other.removal || (oneWay.changes.empty() && !otherWay.changes.empty())))
      cause = other;
    noteTie(cause, oneWay, otherWay, valueOf(first), valueOf(second));
    return cause;
  }
};

class MergeInquiry : public Inquiry {
public:
  MergeInquiry(Machine &machine, Menu &menu, const Question &question, const Witness &witness)
      : Inquiry(machine, question, witness), merge(*machine.checked.merge) {
    const std::vector<Seat> free = menu.seats(Breadth::Thin, witness.plan.settings, witness.plan.replicas, 0);
    if (!free.empty()) stranger = machine.construct(witness.plan.settings, free.front()).state;
    for (std::size_t i = 0; i < execution.moves().size(); ++i) {
      for (const auto &[state, received] : {execution.effects()[i].before, execution.effects()[i].after}) {
        const Held held{state, execution.moves()[i].replica, received};
        if (state != 0 && states.size() < stateLimit && std::ranges::find(states, held) == states.end())
          states.push_back(held);
      }
    }
  }

  std::optional<Cause> cause() {
    if (execution.moves().empty())
      return Cause{CauseKind::InitialStatesDiffer, {}, machine.checked.constructor.location};
    if (witness.kind == Witness::Kind::Failure) return overtaking();
    for (const bool queries : {true, false}) {
      byQueries = queries;
      for (const auto experiment :
           {&MergeInquiry::notIdempotent, &MergeInquiry::notCommutative, &MergeInquiry::badUpdate,
            &MergeInquiry::overtaking, &MergeInquiry::notAssociative})
        if (auto found = (this->*experiment)()) return found;
    }
    return std::nullopt;
  }

private:
  struct Held {
    Id state = 0;
    unsigned replica = 0;
    Mask received = 0;

    bool operator==(const Held &) const = default;
  };
  static constexpr std::size_t stateLimit = 12;

  Packet packetOf(Id state) { return {machine.core(state), true}; }
  Id merged(Id into, Id from) { return from == 0 ? 0 : after(into, packetOf(from)); }
  ir::Value valueOf(Id state) {
    return machine.interpreter().valueOf(machine.snapshot(state), *machine.checked.state);
  }

  std::optional<Cause> notIdempotent() {
    for (std::size_t i = 0; i < execution.moves().size(); ++i) {
      const Execution::Effect &effect = execution.effects()[i];
      if (execution.moves()[i].kind == Move::Kind::Deliver &&
          differ(effect.after.state, after(effect.after.state, effect.packet)))
        return blame(CauseKind::NotIdempotent, {}, traceOf(effect.after.state, effect.packet), merge);
    }
    return std::nullopt;
  }

  std::optional<Cause> notCommutative(Id first, Id second) {
    if (first == 0 || second == 0 || !differ(merged(first, second), merged(second, first)))
      return std::nullopt;
    const interpret::Trace oneWay = traceOf(first, packetOf(second));
    const interpret::Trace otherWay = traceOf(second, packetOf(first));
    Cause cause = blame(CauseKind::NotCommutative, {}, oneWay.changes.empty() ? otherWay : oneWay, merge);
    cause.removal = false;
    if (contested(valueOf(machine.view(first)), valueOf(machine.view(second)), *machine.checked.state))
      noteTie(cause, oneWay, otherWay, valueOf(first), valueOf(second));
    return cause;
  }

  /// Two states that have received the same and differ are the symptom, and say nothing of the cause.
  std::optional<Cause> notCommutative() {
    for (const Held &first : states)
      for (const Held &second : states)
        if (first.replica < second.replica && first.received != second.received)
          if (auto found = notCommutative(first.state, second.state)) return found;
    return std::nullopt;
  }

  /// The old state comes back from another replica, since a merge may pass over its own replica's.
  std::optional<Cause> badUpdate() {
    for (unsigned event = eventCount(); event-- > 0;) {
      const Execution::Effect &effect = effectOf(event);
      const ir::Method &update = machine.checked.calls[execution.events()[event].arguments->call];
      const Id old = stranger == 0 ? effect.before.state : merged(stranger, effect.before.state);
      if (old == 0) continue;
      if (differ(merged(effect.after.state, old), effect.after.state) ||
          differ(merged(old, effect.after.state), effect.after.state))
        return blame(CauseKind::MovesDown, {event}, traceOfCall(event), update);
      if (effect.packet.snapshot != 0 && differ(after(old, effect.packet), effect.after.state))
        return blame(CauseKind::DeltaOmits, {event}, traceOfCall(event), update);
    }
    return std::nullopt;
  }

  std::optional<Cause> overtaking() {
    for (std::size_t i = 0; i < execution.moves().size(); ++i) {
      const Execution::Effect &effect = execution.effects()[i];
      if (execution.moves()[i].kind != Move::Kind::Deliver || effect.packet.isState) continue;
      const auto event = static_cast<unsigned>(std::countr_zero(effect.packet.carries));
      if (const Mask missing = execution.events()[event].seen & ~effect.before.received) {
        const auto cause = static_cast<unsigned>(std::bit_width(missing) - 1);
        return Cause{CauseKind::OvertakesCause,
                     {cause, event},
                     merge.location,
                     false,
                     blame(CauseKind::OvertakesCause, {}, traceOfCall(event), merge).removal};
      }
    }
    return std::nullopt;
  }

  std::optional<Cause> notAssociative() {
    for (const Held &first : states) {
      for (const Held &second : states) {
        for (const Held &third : states) {
          const Id pair = merged(first.state, second.state);
          if (first.replica != second.replica &&
              differ(merged(pair, third.state), merged(first.state, merged(second.state, third.state))))
            return blame(CauseKind::NotAssociative, {}, traceOf(pair, packetOf(third.state)), merge);
        }
      }
    }
    return std::nullopt;
  }

  const ir::Method &merge;
  Id stranger = 0; ///< The initial state of a replica that the witness does not have.
  std::vector<Held> states;
};

} // namespace

std::optional<Cause> causeOf(Machine &machine, Menu &menu, const Question &question, const Witness &witness) {
  if (witness.kind == Witness::Kind::Violation) return std::nullopt;
  if (machine.sendsStates()) return MergeInquiry(machine, menu, question, witness).cause();
  return MessageInquiry(machine, question, witness).cause();
}

} // namespace crdt::check
