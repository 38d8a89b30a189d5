// Each run first picks its own habits: which calls it makes, a few unusual values, and how eager the network
// is. Runs that draw on everything at once would seldom use one value twice.
#include "search/RandomWalk.h"

#include "search/Cluster.h"
#include "search/Dice.h"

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
    for (std::size_t count = 3 + dice.below(isLong ? 36 : 9); count > 0 && goesOn(cluster); --count) {
      if (dice.oneIn(2)) writer = static_cast<unsigned>(dice.below(writers));
      if (!makeCall(cluster, writer)) {
        catchUp(cluster, writer);
        makeCall(cluster, writer);
      }
      for (std::size_t deliveries = dice.below(2 * eagerness + 1); deliveries > 0; --deliveries)
        deliverAny(cluster, static_cast<unsigned>(dice.below(seats.size())));
    }
    for (unsigned replica = 0; replica < seats.size(); ++replica) catchUp(cluster, replica);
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
      return rankedValue(type, (clock += 2) + static_cast<int>(dice.below(8)));
    if (parameter.role == ir::Role::Fresh && !dice.oneIn(8))
      return rankedValue(type, 21 + static_cast<int>(dice.below(100)));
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
      const std::vector<ir::Parameter> &parameters = system.signatures.calls[move.call].parameters;
      for (const ir::Parameter &parameter : parameters)
        if (auto value = pickArgument(cluster, replica, parameter))
          move.arguments.push_back(std::move(*value));
      system.meter.charge(40 * parameters.size() + 1);
      if (move.arguments.size() != parameters.size() || !cluster.make(std::move(move))) continue;
      const Cluster::Change &change = cluster.changes().back();
      if (change.after.state == change.before.state && change.packet.payload == 0) continue;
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
    const EventMask received = cluster.sites()[replica].received;
    std::vector<unsigned> labels;
    for (const auto &[label, packet] : cluster.packets())
      if (mayTake(system, replica, received, packet) && !(onlyNews && within(packet.carries, received)))
        labels.push_back(label);
    system.meter.charge(cluster.packets().size());
    return !labels.empty() && cluster.make({Move::Kind::Deliver, replica, dice.pick(labels), anyChoice()});
  }

  void catchUp(Cluster &cluster, unsigned replica) {
    if (system.checked.style == ir::Style::State || (system.sendsStates() && dice.oneIn(2)))
      for (unsigned sender = 0; sender < cluster.sites().size(); ++sender)
        cluster.make({Move::Kind::Send, sender, ++lastLabel});
    for (bool more = true; more;) more = deliverAny(cluster, replica, true);
  }

  System &system;
  CallMenu &menu;
  const Question &question;
  const std::uint64_t workLimit;
  Dice dice;
  const std::vector<unsigned> callable; ///< Indexes Class::calls.
  unsigned lastLabel = 0;

  // The habits of the present run.
  std::vector<unsigned> calls;
  ValuePool palette;
  std::map<const ir::Type *, Values> candidates;
  interpret::Choice choices = 0;
  std::size_t eagerness = 0;
  std::size_t borrowing = 0; ///< In quarters: how often an argument is a value that is already in use.
  int clock = 0;
};

} // namespace

PassResult walkAtRandom(System &system, CallMenu &menu, const Question &question, std::uint64_t seed,
                        std::uint64_t workLimit) {
  return RandomWalk(system, menu, question, seed, workLimit).run();
}

} // namespace crdt::search
