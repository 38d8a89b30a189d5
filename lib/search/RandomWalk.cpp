// Each run first picks its own habits: which calls it makes, a few unusual values, and how eager the network
// is. Runs that draw on everything at once would seldom use one value twice.
#include "search/RandomWalk.h"

#include "ir/Wrapping.h"
#include "search/Cluster.h"
#include "search/Dice.h"
#include "search/FragileValues.h"

#include <algorithm>

namespace crdt::search {
namespace {

class RandomWalk {
public:
  RandomWalk(System &system, CallMenu &menu, const Question &question, std::uint64_t seed,
             std::uint64_t workLimit)
      : system(system), menu(menu), question(question), workLimit(workLimit), dice(seed),
        callable(system.signatures.callableCalls()) {}

  PassResult run() {
    constexpr std::uint64_t runCost = 500;
    PassResult result;
    const std::vector<Values> settings = menu.settings(Breadth::Wide);
    while (!settings.empty() && !callable.empty() && !result.witness && !system.meter.spent(workLimit)) {
      system.meter.charge(runCost);
      ++result.histories;
      result.witness = walkOnce(dice.pick(settings));
    }
    return result;
  }

private:
  interpret::Choice anyChoice() {
    return static_cast<interpret::Choice>(dice.below(interpret::everyChoice + 1U) & choices);
  }

  void pickHabits() {
    calls.clear();
    const bool all = dice.oneIn(2);
    for (const unsigned call : callable)
      if (all || dice.oneIn(2)) calls.push_back(call);
    if (calls.empty()) calls.push_back(dice.pick(callable));
    palette = {};
    const ValuePool &wide = system.domain.wide();
    for (std::size_t count = dice.oneIn(2) ? 0 : dice.below(wide.size() / 2); count > 0; --count)
      palette.addAll(wide.only(dice.below(wide.size())));
    // Sometimes many values, for classes that count them.
    for (int number = 3, last = dice.oneIn(4) ? 20 : 0; number < last; ++number) {
      palette.add(ir::Value::ofInteger(number), ir::Kind::Int);
      palette.add(ir::Value::ofInteger(number), ir::Kind::Opaque);
      palette.add(ir::Value::ofText({static_cast<char>('a' + number)}), ir::Kind::String);
    }
    if (dice.oneIn(2)) palette.add(ir::Value::ofInteger(0), ir::Kind::Int);
    candidates.clear();
    choices = dice.oneIn(3) ? interpret::everyChoice : interpret::usualChoices;
    eagerness = dice.below(4);
    borrowing = dice.below(3);
    clock = 20;
    upkeep = system.hasUpkeep() ? dice.below(4) : 0;
    triesFragile = system.domain.fragile().size() != 0 && dice.oneIn(2);
    scatters = computesHash && dice.oneIn(2);
    // Clocks may also pass the width of a field on the wire.
    if (triesFragile && dice.oneIn(2)) clock = (ir::Integer{1} << (8U << dice.below(3))) - 8;
  }

  std::vector<Seat> pickSeats(const Values &settings) {
    std::vector<Seat> seats;
    const Breadth breadth = dice.oneIn(4) ? Breadth::Wide : Breadth::Medium;
    for (std::size_t count = system.seesInside() ? 3 + dice.below(3) : 3; count > 0; --count)
      if (const std::vector<Seat> free = menu.seats(breadth, settings, seats, 5); !free.empty())
        seats.push_back(dice.pick(free));
    return seats;
  }

  std::optional<Witness> walkOnce(const Values &settings) {
    pickHabits();
    const std::vector<Seat> seats = pickSeats(settings);
    Cluster cluster(system, question, settings, seats);
    const std::size_t writers = std::min(seats.size(), 2 + dice.below(2));
    auto writer = static_cast<unsigned>(dice.below(writers));
    // A black box copies a state by replaying its history, which makes long runs too dear.
    const bool isLong = system.seesInside() && dice.oneIn(6);
    const std::size_t least = scatters ? 12 : 3;
    for (std::size_t count = least + dice.below(isLong ? 39 - least : 9); count > 0 && goesOn(cluster);
         --count) {
      if (dice.oneIn(2)) writer = static_cast<unsigned>(dice.below(writers));
      if (!makeCall(cluster, writer)) {
        catchUp(cluster, writer);
        makeCall(cluster, writer);
      }
      for (std::size_t deliveries = dice.below(2 * eagerness + 1); deliveries > 0; --deliveries)
        deliverAny(cluster, static_cast<unsigned>(dice.below(seats.size())));
      if (upkeep != 0 && dice.below(4) < upkeep) keepUp(cluster);
    }
    for (unsigned replica = 0; replica < seats.size(); ++replica) catchUp(cluster, replica);
    for (std::size_t count = upkeep; count > 0; --count) keepUp(cluster);
    for (std::size_t count = 2 * seats.size(); count > 0 && goesOn(cluster); --count)
      deliverAny(cluster, static_cast<unsigned>(dice.below(seats.size())));
    return cluster.witness();
  }

  bool goesOn(const Cluster &cluster) { return !cluster.wentWrong() && !system.meter.spent(workLimit); }

  std::optional<ir::Value> pickArgument(const Cluster &cluster, unsigned replica,
                                        const ir::Parameter &parameter) {
    const ir::Type &type = *parameter.type;
    if (parameter.role == ir::Role::ReplicaId) return ir::Value();
    // Concurrent clocks may be in any order, so this one often lies below some that are in use.
    if (parameter.role == ir::Role::Clock)
      return rankedValue(type, ((clock += 2) + static_cast<int>(dice.below(8))) * clockStride(system));
    if (triesFragile && dice.oneIn(3)) {
      Values &fragile = fragileCandidates[&type];
      if (fragile.empty()) fragile = fragileValuesOf(type, system.domain.fragile(), 60);
      if (!fragile.empty()) return dice.pick(fragile);
    }
    if (parameter.role == ir::Role::Fresh && !dice.oneIn(8))
      return rankedValue(type, 21 + static_cast<int>(dice.below(100)));
    if (parameter.role == ir::Role::Plain && scatters)
      if (auto value = rankedValue(type, 1 + static_cast<int>(dice.below(999)))) return value;
    if (parameter.role == ir::Role::Plain && dice.below(4) < borrowing) {
      ValuePool known;
      if ((dice.oneIn(3) || !system.seesInside()) && !cluster.events().empty()) {
        const InternedCall &earlier = *dice.pick(cluster.events()).call;
        for (std::size_t i = 0; i < earlier.values.size(); ++i)
          known.addParts(earlier.values[i], *system.signatures.calls[earlier.method].parameters[i].type);
      } else {
        known = system.partsOf(cluster.sites()[replica].state);
      }
      system.meter.charge(known.size() * 4);
      if (const Values held = known.valuesFor(type); !held.empty()) return dice.pick(held);
      if (!type.isScalar()) return dice.pick(valuesOf(type, known, 24));
    }
    Values &values = candidates[&type];
    if (values.empty()) values = valuesOf(type, palette, 40);
    return dice.pick(values);
  }

  bool makeCall(Cluster &cluster, unsigned replica) {
    constexpr unsigned attempts = 4;
    for (unsigned attempt = 1; attempt <= attempts && goesOn(cluster); ++attempt) {
      Move move{Move::Kind::Call, replica, ++lastLabel, anyChoice(), dice.pick(calls)};
      const std::vector<ir::Parameter> &parameters = system.signatures.calls[move.method].parameters;
      for (const ir::Parameter &parameter : parameters)
        if (auto value = pickArgument(cluster, replica, parameter))
          move.arguments.push_back(std::move(*value));
      system.meter.charge(40 * parameters.size() + 1);
      if (move.arguments.size() != parameters.size() || !cluster.make(std::move(move))) continue;
      const Cluster::Change &change = cluster.changes().back();
      if (change.after.state == change.before.state && change.packet.payload == 0 &&
          !question.isAbout(ir::Property::Kind::Model))
        continue;
      if (system.sendsStates() && dice.oneIn(2)) cluster.make({Move::Kind::Send, replica, ++lastLabel});
      return true;
    }
    return false;
  }

  /// Delivers a random packet to a replica. False if there was nothing to deliver.
  bool deliverAny(Cluster &cluster, unsigned replica, bool onlyNews = false) {
    if (!goesOn(cluster)) return false;
    if (system.sendsStates() && !onlyNews && dice.oneIn(2)) {
      cluster.make(
          {Move::Kind::Send, static_cast<unsigned>(dice.below(cluster.sites().size())), ++lastLabel});
      if (cluster.make({Move::Kind::Deliver, replica, lastLabel, anyChoice()})) return true;
    }
    if (!system.checked.exchanges.empty() && !onlyNews && exchangeAny(cluster, replica)) return true;
    const EventMask received = cluster.sites()[replica].received;
    std::vector<unsigned> labels;
    for (const auto &[label, packet] : cluster.packets())
      if (mayTake(system, replica, received, packet) && !(onlyNews && within(packet.carries, received)))
        labels.push_back(label);
    system.meter.charge(cluster.packets().size());
    return !labels.empty() && cluster.make({Move::Kind::Deliver, replica, dice.pick(labels), anyChoice()});
  }

  unsigned anyReplica(const Cluster &cluster) {
    return static_cast<unsigned>(dice.below(cluster.sites().size()));
  }

  /// The answer gets the label `lastLabel`.
  bool ask(Cluster &cluster, unsigned asker, unsigned peer) {
    lastLabel += 2;
    return cluster.ask(asker, peer, static_cast<unsigned>(dice.below(system.checked.exchanges.size())),
                       lastLabel - 1);
  }

  /// Has a peer answer a new or an old digest of a replica. False unless the answer is merged at once.
  bool exchangeAny(Cluster &cluster, unsigned replica) {
    std::vector<unsigned> digests;
    for (const auto &[label, packet] : cluster.packets())
      if (packet.channel.kind == Channel::Kind::Digest && packet.from == replica) digests.push_back(label);
    const unsigned peer = anyReplica(cluster);
    const bool isAnswered = digests.empty() || !dice.oneIn(4) ? ask(cluster, replica, peer)
                                                              : cluster.make({.kind = Move::Kind::Answer,
                                                                              .replica = peer,
                                                                              .label = ++lastLabel,
                                                                              .digest = dice.pick(digests)});
    return isAnswered && !dice.oneIn(4) &&
           cluster.make({Move::Kind::Deliver, replica, lastLabel, anyChoice()});
  }

  /// Has some replica restart or collect.
  void keepUp(Cluster &cluster) {
    const ir::Class &checked = system.checked;
    const unsigned replica = anyReplica(cluster);
    if (checked.restart && (checked.collectors.empty() || dice.oneIn(2))) {
      cluster.make({Move::Kind::Restart, replica, 0, anyChoice()});
      return;
    }
    Move move{Move::Kind::Collect, replica, 0, anyChoice(),
              static_cast<unsigned>(dice.below(checked.collectors.size()))};
    const Signature &signature = system.signatures.collectors[move.method];
    if (!signature.callable || cluster.sites()[replica].state == 0) return;
    for (const ir::Parameter &parameter : signature.parameters)
      move.arguments.push_back(
          pickArgument(cluster, replica, parameter).value_or(ir::zeroOf(*parameter.type)));
    if (checked.collectors[move.method].stableMessage)
      collectStable(cluster, move);
    else
      cluster.make(std::move(move));
  }

  void collectStable(Cluster &cluster, Move move) {
    if (dice.oneIn(2))
      for (unsigned replica = 0; replica < cluster.sites().size(); ++replica) catchUp(cluster, replica);
    system.meter.charge(cluster.packets().size() * cluster.events().size());
    for (const auto &[label, packet] : cluster.packets()) {
      move.label = label;
      if (packet.isOfEvent() && cluster.mayCollect(move.replica, move.method, lastEventIn(packet.carries)) &&
          dice.oneIn(2))
        cluster.make(move);
    }
  }

  void catchUp(Cluster &cluster, unsigned replica) {
    const bool hasExchanges = !system.checked.exchanges.empty();
    if (system.checked.style == ir::Style::State ||
        ((system.sendsStates() || hasExchanges) && dice.oneIn(2))) {
      for (unsigned sender = 0; sender < cluster.sites().size(); ++sender) {
        if (!hasExchanges || (system.sendsStates() && dice.oneIn(2)))
          cluster.make({Move::Kind::Send, sender, ++lastLabel});
        else if (ask(cluster, replica, sender))
          cluster.make({Move::Kind::Deliver, replica, lastLabel, anyChoice()});
      }
    }
    for (bool more = true; more;) more = deliverAny(cluster, replica, true);
  }

  System &system;
  CallMenu &menu;
  const Question &question;
  const std::uint64_t workLimit;
  Dice dice;
  const std::vector<unsigned> callable; ///< Indexes Class::calls.
  const bool computesHash = ir::computesHash(system.checked.module);
  unsigned lastLabel = 0;
  std::map<const ir::Type *, Values> fragileCandidates;

  // The habits of the present run.
  std::vector<unsigned> calls;
  ValuePool palette;
  std::map<const ir::Type *, Values> candidates;
  interpret::Choice choices = 0;
  std::size_t eagerness = 0;
  std::size_t borrowing = 0; ///< In quarters: how often an argument is a value that is already in use.
  std::size_t upkeep = 0;    ///< In quarters: how often a restart or a collector follows a call.
  bool triesFragile = false;
  bool scatters = false; ///< Arguments all differ, so that a sketch fills and some of their hashes collide.
  ir::Integer clock = 0;
};

} // namespace

PassResult walkAtRandom(System &system, CallMenu &menu, const Question &question, std::uint64_t seed,
                        std::uint64_t workLimit) {
  return RandomWalk(system, menu, question, seed, workLimit).run();
}

} // namespace crdt::search
