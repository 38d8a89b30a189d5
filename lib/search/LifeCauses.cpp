// The shrinker has left only the moves that a witness needs. So a restart or a collector that is still there
// is to blame, and only what it changed remains to be found.
#include "search/LifeCauses.h"

#include "search/Cluster.h"

#include <algorithm>

namespace crdt::search {
namespace {

class LifeInquiry {
public:
  LifeInquiry(System &system, const Question &question, const Witness &witness)
      : system(system), checked(system.checked), witness(witness),
        cluster(system, question, witness.scenario.settings, witness.scenario.replicas) {
    for (const Move &move : witness.scenario.moves) cluster.make(move);
  }

  std::optional<Cause> cause() {
    for (const auto experiment :
         {&LifeInquiry::upkeep, &LifeInquiry::wire, &LifeInquiry::answer, &LifeInquiry::overlap})
      for (std::size_t i = 0; i < cluster.moves().size(); ++i)
        if (std::optional<Cause> found = (this->*experiment)(cluster.moves()[i], cluster.changes()[i]))
          return found;
    return std::nullopt;
  }

private:
  using Change = Cluster::Change;

  static std::optional<Cause> losing(Cause::Kind kind, const ir::Method &blamed, Channel channel,
                                     std::vector<Loss> losses) {
    if (losses.empty()) return std::nullopt;
    return Cause{.kind = kind, .location = blamed.location, .channel = channel, .losses = std::move(losses)};
  }

  Handle initialStateOf(unsigned replica) {
    return system.construct(witness.scenario.settings, witness.scenario.replicas[replica]).state;
  }

  /// The move that gave what a delivery takes.
  const Change &originOf(const Move &delivery) const {
    const auto found = std::ranges::find_if(cluster.moves(), [&](const Move &move) {
      return move.label == delivery.label &&
             (move.kind == Move::Kind::Call || move.kind == Move::Kind::Send ||
              move.kind == Move::Kind::Answer);
    });
    return cluster.changes()[static_cast<std::size_t>(found - cluster.moves().begin())];
  }

  std::optional<Cause> upkeep(const Move &move, const Change &change) {
    if (change.after.state == 0 || (move.kind != Move::Kind::Restart && move.kind != Move::Kind::Collect))
      return std::nullopt;
    std::vector<Loss> losses = system.lossesInState(change.before.state, change.after.state, true);
    if (move.kind == Move::Kind::Restart)
      return losing(Cause::Kind::DiskLoses, checked.restart.value().load, {}, std::move(losses));
    return losing(Cause::Kind::CollectsWhatIsNeeded, checked.collectors[move.method].method, {},
                  std::move(losses));
  }

  std::optional<Cause> wire(const Move &move, const Change &change) {
    const Packet &packet = change.packet;
    const bool sends = move.kind == Move::Kind::Digest && change.after.state != 0;
    const ir::Codec *codec =
        sends || move.kind == Move::Kind::Deliver ? codecOf(checked, packet.channel) : nullptr;
    if (!codec) return std::nullopt;
    const Handle sent =
        sends ? system.digest(change.before.state, move.method, move.choice).sent : sentAs(move, packet);
    const Handle decoded =
        system.perform(change.before.state, {Task::Kind::Decode, packet.channel}, packet.payload, move.choice)
            .sent;
    if (sent == 0 || decoded == 0) return std::nullopt;
    std::optional<std::vector<Loss>> losses = isDecoded(checked, packet.channel)
                                                  ? system.lossesOnWire(packet.channel, sent, decoded)
                                                  : std::nullopt;
    // A field may be left behind on purpose, if the receiver makes nothing of it.
    if (losses && !sends && !packet.isState() &&
        system.receive(change.before.state, sent, packet.channel, move.choice).state == change.after.state)
      return std::nullopt;
    // What cannot be compared with the state shows its losses when a new replica merges it.
    if (!losses && packet.isState())
      if (const Handle merged = system.deliver(initialStateOf(move.replica), packet, 0).state)
        losses = system.lossesInState(sent, merged, false);
    return losing(Cause::Kind::WireLoses, codec->encode, packet.channel,
                  losses.value_or(std::vector<Loss>()));
  }

  /// What a delivery takes, before it was encoded.
  Handle sentAs(const Move &delivery, const Packet &packet) {
    if (packet.isOfEvent()) return cluster.events()[lastEventIn(packet.carries)].sent;
    const Change &origin = originOf(delivery);
    if (packet.isState()) return origin.before.state;
    const Move &answering = cluster.moves()[static_cast<std::size_t>(&origin - cluster.changes().data())];
    return system
        .answer(origin.before.state, packet.channel.index, cluster.packets().at(answering.digest).payload,
                answering.choice)
        .sent;
  }

  /// What the receiver would have got from the answer to a new replica's digest; or else from the sender's
  /// state.
  std::optional<Cause> answer(const Move &move, const Change &change) {
    const Channel channel = change.packet.channel;
    if (move.kind != Move::Kind::Deliver || channel.kind != Channel::Kind::Answer || change.after.state == 0)
      return std::nullopt;
    const Handle sender = originOf(move).before.state;
    const StepResult digest = system.digest(initialStateOf(move.replica), channel.index, 0);
    const StepResult whole =
        digest.state == 0 ? digest : system.answer(sender, channel.index, digest.wire, 0);
    if (whole.state == 0) return std::nullopt;
    Handle expected = system.deliver(change.before.state, packetOfStep(whole, 0, 0), 0).state;
    if (expected == 0 || !system.difference(expected, change.after.state, cluster.events())) {
      if (change.before.received != 0 || !system.difference(sender, change.after.state, cluster.events()))
        return std::nullopt;
      expected = sender;
    }
    return losing(Cause::Kind::AnswerOmits, checked.exchanges[channel.index].since, channel,
                  system.lossesInState(expected, change.after.state, false));
  }

  /// A state or an answer is to do what the messages that it brings would do.
  std::optional<Cause> overlap(const Move &move, const Change &change) {
    if (system.hasUpdates() || move.kind != Move::Kind::Deliver || change.packet.isOfEvent() ||
        change.after.state == 0)
      return std::nullopt;
    Handle expected = change.before.state;
    for (std::size_t i = 0; i < cluster.events().size() && expected != 0; ++i)
      if (within(maskOf(i), change.packet.carries & ~change.before.received))
        expected = system.deliver(expected, packetOfEvent(cluster.events()[i], i), 0).state;
    if (expected == 0 || !system.difference(expected, change.after.state, cluster.events()))
      return std::nullopt;
    return losing(Cause::Kind::StateOverlaps, receiverOf(checked, change.packet.channel),
                  change.packet.channel, system.lossesInState(expected, change.after.state, false));
  }

  System &system;
  const ir::Class &checked;
  const Witness &witness;
  Cluster cluster;
};

} // namespace

std::optional<Cause> causeInLife(System &system, const Question &question, const Witness &witness) {
  if (!system.checked.firstLifeMethod() || system.meter.interrupted()) return std::nullopt;
  return LifeInquiry(system, question, witness).cause();
}

} // namespace crdt::search
