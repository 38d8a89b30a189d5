// Each run aims at one threshold, in one of two ways. Either one replica repeats a call about that often,
// among a few other calls; or a few calls pass numbers, sizes and clocks that lie about that far apart.
// Packets are taken in the order in which they were sent, but for the repeated calls, which may come first.
//
// A class that computes hashes has one more kind of run, which fills it: an estimate may ignore most of a
// sketch until hardly a register is empty.
#include "search/ThresholdWalk.h"

#include "ir/Wrapping.h"
#include "search/Cluster.h"
#include "search/Dice.h"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

namespace crdt::search {
namespace {

/// Leaves room in a Cluster for the other calls.
constexpr ir::Integer mostRepeats = eventLimit - 6;

class ThresholdWalk {
public:
  ThresholdWalk(System &system, CallMenu &menu, const Question &question, std::uint64_t workLimit)
      : system(system), menu(menu), question(question), workLimit(workLimit),
        callable(system.signatures.callableCalls()) {}

  PassResult run() {
    constexpr std::uint64_t runCost = 1000;
    PassResult result;
    const std::vector<ir::Integer> thresholds = system.thresholds();
    if (thresholds.empty() || callable.empty()) return result;
    const std::vector<Values> settings = menu.settings(Breadth::Narrow);
    if (!settings.empty() && ir::computesHash(system.checked.module)) {
      ++result.histories;
      result.witness = fill(settings.front());
    }
    // Each threshold gets an equal share of the work, however long its runs are.
    std::vector<std::uint64_t> spent(thresholds.size());
    while (!settings.empty() && !result.witness && !system.meter.spent(workLimit)) {
      const auto least = std::ranges::min_element(spent);
      const std::uint64_t before = system.meter.work();
      system.meter.charge(runCost);
      ++result.histories;
      threshold = thresholds[static_cast<std::size_t>(least - spent.begin())];
      result.witness = walkOnce(dice.pick(settings));
      *least += system.meter.work() - before;
    }
    return result;
  }

private:
  bool goesOn(const Cluster &cluster) { return !cluster.wentWrong() && !system.meter.spent(workLimit); }

  /// The threshold, a number next to it, or one of which two pass it.
  ir::Integer nearThreshold() {
    const std::array near{threshold - 1, threshold, threshold + 1, threshold + 1, threshold / 2 + 1};
    return near[dice.below(near.size())];
  }

  std::vector<Seat> pickSeats(const Values &settings) {
    std::vector<Seat> seats;
    for (std::size_t count = dice.oneIn(4) ? 3 : 2; count > 0; --count)
      if (const std::vector<Seat> free = menu.seats(Breadth::Medium, settings, seats, 3); !free.empty())
        seats.push_back(dice.pick(free));
    return seats;
  }

  std::optional<Witness> walkOnce(const Values &settings) {
    const std::vector<Seat> seats = pickSeats(settings);
    Cluster cluster(system, question, settings, seats);
    repeats = threshold <= mostRepeats && !dice.oneIn(4);
    clocks.assign(seats.size(), 0);
    // Fresh values and clocks must differ from the numbers that repeated calls and large containers use.
    firstUnique = lastFresh = std::min<ir::Integer>(threshold, 20'000) + 10;
    repeatedLabels.clear();
    const std::size_t turns = 1 + dice.below(4);
    const std::size_t longTurn = dice.below(turns);
    for (std::size_t turn = 0; turn < turns && goesOn(cluster); ++turn) {
      const auto replica = static_cast<unsigned>(dice.below(seats.size()));
      if (dice.oneIn(3)) catchUp(cluster, replica);
      if (repeats && (turn == longTurn || dice.oneIn(8)))
        repeatCall(cluster, replica);
      else
        makeCall(cluster, replica, dice.pick(callable), std::nullopt);
      if (system.sendsStates() && dice.oneIn(2)) cluster.make({Move::Kind::Send, replica, ++lastLabel});
      if (system.checked.restart && dice.oneIn(2)) cluster.make({Move::Kind::Restart, replica});
    }
    for (unsigned replica = 0; replica < seats.size(); ++replica) catchUp(cluster, replica);
    repeatOldPackets(cluster, static_cast<unsigned>(dice.below(seats.size())));
    return cluster.witness();
  }

  /// One replica makes as many calls as a run can hold, each of which changes it. The others take its news.
  std::optional<Witness> fill(const Values &settings) {
    constexpr ir::Integer mostRanks = 4000;
    const std::vector<Seat> seats = pickSeats(settings);
    Cluster cluster(system, question, settings, seats);
    repeats = true;
    clocks.assign(seats.size(), 0);
    firstUnique = lastFresh = mostRanks;
    for (ir::Integer rank = 1; rank < mostRanks && seats.size() > 1 && goesOn(cluster) &&
                               std::cmp_less(cluster.events().size(), static_cast<int>(mostRepeats));
         ++rank) {
      const unsigned call = dice.pick(callable);
      if (!isIdle(cluster.sites().front().state, call, rank) && makeCall(cluster, 0, call, rank) &&
          dice.oneIn(8))
        catchUp(cluster, 1);
    }
    return cluster.witness();
  }

  /// Whether a call whose arguments are all plain, and of that rank, is sure to leave a state as it is.
  bool isIdle(Handle state, unsigned call, ir::Integer rank) {
    Values arguments;
    for (const ir::Parameter &parameter : system.signatures.calls[call].parameters) {
      const std::optional<ir::Value> value = rankedValue(*parameter.type, rank);
      if (parameter.role != ir::Role::Plain || !value) return false;
      arguments.push_back(*value);
    }
    return system.call(state, system.internCall(call, arguments), 0).state == state;
  }

  /// The oldest packets are those that a replica with a bounded memory has forgotten.
  void repeatOldPackets(Cluster &cluster, unsigned replica) {
    constexpr std::size_t count = 4;
    auto packet = cluster.packets().begin();
    for (std::size_t i = 0; i < count && packet != cluster.packets().end(); ++i, ++packet)
      cluster.make({Move::Kind::Deliver, replica, packet->first, anyReadings()});
  }

  void repeatCall(Cluster &cluster, unsigned replica) {
    const unsigned call = dice.pick(callable);
    const bool countsUp = dice.oneIn(2);
    const ir::Integer count = nearThreshold();
    for (ir::Integer round = 1; round <= count && goesOn(cluster); ++round) {
      if (!makeCall(cluster, replica, call, countsUp ? round : 1)) return;
      repeatedLabels.insert(lastLabel);
    }
  }

  /// Plain arguments have the given rank, or else are picked.
  bool makeCall(Cluster &cluster, unsigned replica, unsigned call, std::optional<ir::Integer> rank) {
    Move move{Move::Kind::Call, replica, ++lastLabel, anyReadings(), call};
    for (const ir::Parameter &parameter : system.signatures.calls[call].parameters) {
      const ir::Type &type = *parameter.type;
      std::optional<ir::Value> value;
      switch (parameter.role) {
      case ir::Role::Plain: value = rank ? rankedValue(type, *rank) : pickPlain(cluster, type); break;
      case ir::Role::Fresh: value = rankedValue(type, lastFresh += freshStep); break;
      case ir::Role::Clock: value = rankedValue(type, nextClock(replica) * clockStride(system)); break;
      case ir::Role::ReplicaId: value = ir::Value(); break;
      }
      move.arguments.push_back(value ? *value : dice.pick(valuesOf(type, {}, 2)));
    }
    system.meter.charge(40 * move.arguments.size() + 1);
    return cluster.make(std::move(move));
  }

  interpret::Choice anyReadings() {
    return repeats ? 0 : static_cast<interpret::Choice>(dice.below(interpret::everyChoice + 1U) & ~1U);
  }

  /// The replicas' clocks and the fresh values have different remainders, so none equals another.
  ir::Integer nextClock(unsigned replica) {
    const ir::Integer leap = !repeats && dice.oneIn(2) ? nearThreshold() / freshStep : 0;
    return firstUnique + freshStep * (clocks[replica] += 1 + leap) + replica + 1;
  }

  std::optional<ir::Value> pickPlain(const Cluster &cluster, const ir::Type &type) {
    if (!cluster.events().empty() && dice.oneIn(3)) {
      const InternedCall &earlier = *dice.pick(cluster.events()).call;
      for (unsigned i = 0; i < earlier.values.size(); ++i)
        if (earlier.argument(i).parameter.type == &type && dice.oneIn(2)) return earlier.values[i];
    }
    if (repeats || dice.oneIn(3)) return std::nullopt;
    const ir::Integer amount = nearThreshold();
    std::optional<ir::Value> large =
        valueOfSize(type, static_cast<std::size_t>(amount), dice.oneIn(2) ? 'a' : 'b');
    if (large && (type.kind != ir::Kind::Record || dice.oneIn(2))) return large;
    // A time may have to lie a threshold after one of the simplest values, or a balance that far below zero.
    return rankedValue(type, dice.oneIn(6) ? -amount : amount + ir::Integer{dice.below(2)} * 2);
  }

  void catchUp(Cluster &cluster, unsigned replica) {
    for (unsigned peer = 0; !system.checked.exchanges.empty() && peer < cluster.sites().size(); ++peer)
      if (!dice.oneIn(4) && cluster.ask(replica, peer, 0, (lastLabel += 2) - 1))
        cluster.make({Move::Kind::Deliver, replica, lastLabel});
    const bool takesStates =
        system.checked.style == ir::Style::State || (system.sendsStates() && dice.oneIn(2));
    for (unsigned sender = 0; takesStates && sender < cluster.sites().size(); ++sender)
      if (sender != replica) cluster.make({Move::Kind::Send, sender, ++lastLabel});
    std::vector<unsigned> labels;
    for (const auto &[label, packet] : cluster.packets())
      if (takesStates ? packet.isState() : packet.isOfEvent()) labels.push_back(label);
    if (dice.oneIn(3))
      std::ranges::sort(labels, {},
                        [&](unsigned label) { return std::pair(!repeatedLabels.contains(label), label); });
    // The second round takes what the policy held back in the first.
    for (unsigned round = 0; round < 2; ++round)
      for (const unsigned label : labels)
        if (goesOn(cluster) &&
            !within(cluster.packets().at(label).carries, cluster.sites()[replica].received))
          cluster.make({Move::Kind::Deliver, replica, label, anyReadings()});
    noteClocksSeen(cluster, replica);
  }

  /// A replica's next clock lies above those of the events that it follows, but not of silent calls.
  void noteClocksSeen(const Cluster &cluster, unsigned replica) {
    const std::vector<EventRecord> &events = cluster.events();
    for (std::size_t i = 0; i < events.size(); ++i)
      if (!events[i].call->clocks.empty() && within(maskOf(i), cluster.sites()[replica].received))
        clocks[replica] = std::max(clocks[replica], clocks[events[i].replica]);
  }

  static constexpr int freshStep = 4;

  System &system;
  CallMenu &menu;
  const Question &question;
  const std::uint64_t workLimit;
  const std::vector<unsigned> callable; ///< Indexes Class::calls.
  Dice dice{workSlice};
  unsigned lastLabel = 0;

  // Of the present run.
  ir::Integer threshold = 0;
  bool repeats = false; ///< The run repeats a call, and passes no large arguments.
  std::set<unsigned> repeatedLabels;
  std::vector<ir::Integer> clocks; ///< How often each replica's clock has ticked.
  ir::Integer firstUnique = 0, lastFresh = 0;
};

} // namespace

PassResult walkToThresholds(System &system, CallMenu &menu, const Question &question,
                            std::uint64_t workLimit) {
  return ThresholdWalk(system, menu, question, workLimit).run();
}

} // namespace crdt::search
