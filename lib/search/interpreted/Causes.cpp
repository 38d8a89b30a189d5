#include "search/interpreted/Causes.h"

#include "search/CallMenu.h"
#include "search/Cluster.h"

#include <algorithm>

namespace crdt::search {
namespace {

using CauseKind = Cause::Kind;

/// Whether two values hold different things at some place that both have filled.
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

/// Whether some number changes by one amount from the first value to the second, and again to the third.
bool growsEvenly(const ir::Value &first, const ir::Value &second, const ir::Value &third) {
  if (first.isInteger() && second.isInteger() && third.isInteger())
    return first != second && second.integer() - first.integer() == third.integer() - second.integer();
  if (first.isReal() && second.isReal() && third.isReal())
    return first != second && second.real() - first.real() == third.real() - second.real();
  const auto size = [](const ir::Value &value) { return value.hasParts() ? value.parts().size() : 0; };
  for (std::size_t i = 0; i < std::min({size(first), size(second), size(third)}); ++i)
    if (growsEvenly(first.parts()[i], second.parts()[i], third.parts()[i])) return true;
  return false;
}

/// What the experiments on messages and on merges share. Each first looks for a difference that a query
/// shows, and then for any difference in the fields that queries read.
class Inquiry {
public:
  Inquiry(InterpretedSystem &system, const Question &question, const Witness &witness)
      : system(system), witness(witness),
        cluster(system, question, witness.scenario.settings, witness.scenario.replicas) {
    for (const Move &move : witness.scenario.moves) cluster.make(move);
  }

  bool differ(Handle first, Handle second) {
    if (first == 0 || second == 0) return first != second;
    if (byQueries) return first != second && system.difference(first, second, cluster.events()) != nullptr;
    return system.view(first) != system.view(second);
  }

  Handle after(Handle state, const Packet &packet) {
    return state == 0 || packet.payload == 0 ? 0 : system.deliver(state, packet, 0).state;
  }

  interpret::Trace traceOf(Handle state, const Packet &packet) {
    return state == 0 || packet.payload == 0 ? interpret::Trace() : system.traceDelivery(state, packet);
  }

  interpret::Trace traceOfCall(unsigned event) {
    return system.traceCall(changeOf(event).before.state, *cluster.events()[event].call,
                            cluster.moves()[moveOf(event)].choice);
  }

  std::size_t moveOf(unsigned event) const {
    std::size_t index = 0;
    for (unsigned passed = 0; cluster.moves()[index].kind != Move::Kind::Call || passed++ < event;) ++index;
    return index;
  }
  const Cluster::Change &changeOf(unsigned event) const { return cluster.changes()[moveOf(event)]; }
  unsigned eventCount() const { return static_cast<unsigned>(cluster.events().size()); }

  /// Blames the line of a removal in `trace` if there is one, and else that of the last change.
  Cause blame(CauseKind kind, std::vector<unsigned> events, const interpret::Trace &trace,
              const ir::Method &method) const {
    Cause cause{kind, std::move(events), method.location};
    for (const interpret::Trace::Change &change : trace.changes) {
      if (change.position.line == 0 || (cause.removal && !change.removal)) continue;
      cause.location = system.checked.module.locate(change.position);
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
      cause.location = system.checked.module.locate(tie.position);
    }
  }

  InterpretedSystem &system;
  const Witness &witness;
  Cluster cluster;
  bool byQueries = true;
  /// A long history has too many pairs of events to try them all.
  const std::uint64_t workLimit = system.meter.work() + 200 * workSlice;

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
      return Cause{CauseKind::InitialStatesDiffer, {}, system.checked.constructor.location};
    if (order.empty())
      return blame(CauseKind::SourceDiffers, {eventCount() - 1}, traceOfCall(eventCount() - 1),
                   methodOf(eventCount() - 1));
    return Cause{CauseKind::DependsOnReplica, {order.back()}, effectorOf(order.back()).location};
  }

private:
  static unsigned eventIn(const Packet &packet) { return lastEventIn(packet.carries); }
  const Packet &messageOf(unsigned event) const { return changeOf(event).packet; }
  const ir::Method &methodOf(unsigned event) const {
    return system.checked.calls[cluster.events()[event].call->method];
  }
  const ir::Method &effectorOf(unsigned event) const {
    return receiverOf(system.checked, messageOf(event).channel);
  }
  ir::Value valueOf(unsigned event) {
    return system.interpreter.valueOf(cluster.events()[event].sent, *system.checked.message);
  }

  std::vector<unsigned> orderAt(unsigned replica) const {
    std::vector<unsigned> order;
    for (std::size_t i = 0; i < cluster.moves().size(); ++i)
      if (cluster.moves()[i].replica == replica && cluster.changes()[i].packet.payload != 0)
        order.push_back(eventIn(cluster.changes()[i].packet));
    return order;
  }

  std::optional<Cause> redelivery() {
    for (const Cluster::Change &change : cluster.changes()) {
      if (change.packet.payload == 0 || !within(change.packet.carries, change.before.received)) continue;
      const unsigned event = eventIn(change.packet);
      return blame(CauseKind::Redelivery, {event}, traceOf(change.before.state, change.packet),
                   effectorOf(event));
    }
    return std::nullopt;
  }

  std::optional<Cause> failure() {
    const Cluster::Change &last = cluster.changes().back();
    const unsigned event = eventIn(last.packet);
    const EventMask seen = cluster.events()[event].seen;
    if (const EventMask missing = seen & ~last.before.received)
      return Cause{CauseKind::OvertakesCause, {lastEventIn(missing), event}};
    if (const EventMask strangers = last.before.received & ~seen)
      return Cause{CauseKind::EventsClash, {lastEventIn(strangers), event}};
    return std::nullopt;
  }

  std::optional<Cause> sourceDiffers() {
    for (unsigned event = 0; event < eventCount(); ++event) {
      const Cluster::Change &change = changeOf(event);
      const Handle expected =
          change.packet.payload == 0
              ? change.before.state
              : system.deliver(change.before.state, change.packet, cluster.moves()[moveOf(event)].choice)
                    .state;
      if (differ(change.after.state, expected))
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
      for (unsigned first = second; first-- > 0 && !(confirmed && system.meter.spent(workLimit));) {
        if (precedes(mine, first, second) == precedes(theirs, first, second)) continue;
        for (const Cluster::Change &change : cluster.changes()) {
          if ((change.before.received & (maskOf(first) | maskOf(second))) != 0) continue;
          const Handle state = change.before.state;
          const Handle oneWay = after(after(state, messageOf(first)), messageOf(second));
          if (!confirmed || differ(oneWay, after(after(state, messageOf(second)), messageOf(first))))
            return describeClash(first, second, state);
        }
      }
    }
    return std::nullopt;
  }

  Cause describeClash(unsigned first, unsigned second, Handle state) {
    const bool overtakes = within(maskOf(first), cluster.events()[second].past);
    const CauseKind kind = overtakes ? CauseKind::OvertakesCause : CauseKind::EventsClash;
    const interpret::Trace oneWay = traceOf(after(state, messageOf(first)), messageOf(second));
    const interpret::Trace otherWay = traceOf(after(state, messageOf(second)), messageOf(first));
    Cause cause = blame(kind, {first, second}, oneWay, effectorOf(second));
    const Cause other = blame(kind, {first, second}, otherWay, effectorOf(first));
    if (!cause.removal && (other.removal || (oneWay.changes.empty() && !otherWay.changes.empty())))
      cause = other;
    noteTie(cause, oneWay, otherWay, valueOf(first), valueOf(second));
    // Where one method is all there is, what it erases makes room for what it adds, and is no user's remove.
    cause.removal &= &methodOf(first) != &methodOf(second);
    return cause;
  }
};

class MergeInquiry : public Inquiry {
public:
  MergeInquiry(InterpretedSystem &system, const Question &question, const Witness &witness)
      : Inquiry(system, question, witness),
        merge(system.checked.merges[system.checked.stateRoute.value().merge]) {
    const std::vector<Seat> free =
        CallMenu(system).seats(Breadth::Thin, witness.scenario.settings, witness.scenario.replicas, 0);
    if (!free.empty()) stranger = system.construct(witness.scenario.settings, free.front()).state;
    for (std::size_t i = 0; i < cluster.moves().size(); ++i) {
      for (const auto &[state, received] : {cluster.changes()[i].before, cluster.changes()[i].after}) {
        const Held held{state, cluster.moves()[i].replica, received};
        if (state != 0 && states.size() < stateLimit && std::ranges::find(states, held) == states.end())
          states.push_back(held);
      }
    }
  }

  std::optional<Cause> cause() {
    if (cluster.moves().empty())
      return Cause{CauseKind::InitialStatesDiffer, {}, system.checked.constructor.location};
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
    Handle state = 0;
    unsigned replica = 0;
    EventMask received = 0;

    bool operator==(const Held &) const = default;
  };
  static constexpr std::size_t stateLimit = 12;

  Packet packetOf(Handle state) { return packetOfStep(system.sendState(state, 0), 0, 0); }
  Handle merged(Handle into, Handle from) { return from == 0 ? 0 : after(into, packetOf(from)); }
  ir::Value valueOf(Handle state) { return system.interpreter.valueOf(state, *system.checked.state); }

  std::optional<Cause> notIdempotent() {
    for (std::size_t i = 0; i < cluster.moves().size(); ++i) {
      const Cluster::Change &change = cluster.changes()[i];
      if (cluster.moves()[i].kind != Move::Kind::Deliver) continue;
      const Handle once = change.after.state, twice = after(once, change.packet);
      if (!differ(once, twice)) continue;
      Cause cause = blame(CauseKind::NotIdempotent, {}, traceOf(once, change.packet), merge);
      const Handle thrice = after(twice, change.packet);
      cause.sum = thrice != 0 && growsEvenly(valueOf(once), valueOf(twice), valueOf(thrice));
      return cause;
    }
    return std::nullopt;
  }

  std::optional<Cause> notCommutative(Handle first, Handle second) {
    if (first == 0 || second == 0 || !differ(merged(first, second), merged(second, first)))
      return std::nullopt;
    const interpret::Trace oneWay = traceOf(first, packetOf(second));
    const interpret::Trace otherWay = traceOf(second, packetOf(first));
    Cause cause = blame(CauseKind::NotCommutative, {}, oneWay.changes.empty() ? otherWay : oneWay, merge);
    cause.removal = false;
    if (contested(valueOf(system.view(first)), valueOf(system.view(second)), *system.checked.state))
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
      const Cluster::Change &change = changeOf(event);
      const ir::Method &update = system.checked.calls[cluster.events()[event].call->method];
      const Handle old = stranger == 0 ? change.before.state : merged(stranger, change.before.state);
      if (old == 0) continue;
      if (differ(merged(change.after.state, old), change.after.state) ||
          differ(merged(old, change.after.state), change.after.state))
        return blame(CauseKind::MovesDown, {event}, traceOfCall(event), update);
      if (change.packet.payload != 0 && differ(after(old, change.packet), change.after.state))
        return blame(CauseKind::DeltaOmits, {event}, traceOfCall(event), update);
    }
    return std::nullopt;
  }

  std::optional<Cause> overtaking() {
    for (std::size_t i = 0; i < cluster.moves().size(); ++i) {
      const Cluster::Change &change = cluster.changes()[i];
      if (cluster.moves()[i].kind != Move::Kind::Deliver || !change.packet.isOfEvent()) continue;
      const unsigned event = lastEventIn(change.packet.carries);
      if (const EventMask missing = cluster.events()[event].seen & ~change.before.received) {
        const unsigned cause = lastEventIn(missing);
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
          const Handle pair = merged(first.state, second.state);
          if (first.replica != second.replica &&
              differ(merged(pair, third.state), merged(first.state, merged(second.state, third.state))))
            return blame(CauseKind::NotAssociative, {}, traceOf(pair, packetOf(third.state)), merge);
        }
      }
    }
    return std::nullopt;
  }

  const ir::Method &merge;
  Handle stranger = 0; ///< The initial state of a replica that the witness does not have.
  std::vector<Held> states;
};

} // namespace

std::optional<Cause> findCause(InterpretedSystem &system, const Question &question, const Witness &witness) {
  if (witness.kind == Witness::Kind::Violation) return std::nullopt;
  if (system.hasUpdates())
    return system.sendsStates() ? MergeInquiry(system, question, witness).cause() : std::nullopt;
  const auto isOfEvent = [](const Move &move) {
    return move.kind == Move::Kind::Call || move.kind == Move::Kind::Deliver;
  };
  if (!std::ranges::all_of(witness.scenario.moves, isOfEvent)) return std::nullopt;
  return MessageInquiry(system, question, witness).cause();
}

} // namespace crdt::search
