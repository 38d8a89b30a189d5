// Each run first picks its own habits: which calls it makes, a few unusual values, and how eager the network
// is. Runs that draw on everything at once would seldom use one value twice.
#include "search/Wanderer.h"

#include "search/Execution.h"

#include <algorithm>
#include <random>

namespace crdt::check {
namespace {

class Wanderer {
public:
  Wanderer(Machine &machine, Menu &menu, const Question &question, std::uint64_t seed,
           std::uint64_t workLimit)
      : machine(machine), menu(menu), question(question), workLimit(workLimit), random(seed) {}

  Exploration run() {
    constexpr std::uint64_t runCost = 500;
    Exploration result;
    const std::vector<Values> settings = menu.settings(Breadth::Wide);
    while (!settings.empty() && !machine.checked.calls.empty() && !result.witness &&
           !machine.spent(workLimit)) {
      machine.charge(runCost);
      ++result.histories;
      result.witness = wanderOnce(pick(settings));
    }
    return result;
  }

private:
  // The standard distributions differ between libraries.
  std::size_t below(std::size_t bound) { return static_cast<std::size_t>(random() % bound); }
  bool oneIn(std::size_t odds) { return below(odds) == 0; }
  template <class T> const T &pick(const std::vector<T> &items) { return items[below(items.size())]; }
  interpret::Choice anyChoice() { return static_cast<interpret::Choice>(random() & choices); }

  void pickHabits() {
    calls.clear();
    const bool all = oneIn(2);
    for (unsigned call = 0; call < machine.checked.calls.size(); ++call)
      if (all || oneIn(2)) calls.push_back(call);
    if (calls.empty()) calls.push_back(static_cast<unsigned>(below(machine.checked.calls.size())));
    palette = {};
    const Pool &wide = machine.domain.wide();
    for (std::size_t count = oneIn(2) ? 0 : below(wide.size() / 2); count > 0; --count)
      palette.addAll(wide.only(below(wide.size())));
    // Sometimes many values, for classes that count them.
    for (int number = 3, last = oneIn(4) ? 20 : 0; number < last; ++number) {
      palette.add(ir::Value::ofInteger(number), ir::Kind::Int);
      palette.add(ir::Value::ofInteger(number), ir::Kind::Opaque);
      palette.add(ir::Value::ofText({static_cast<char>('a' + number)}), ir::Kind::String);
    }
    if (oneIn(2)) palette.add(ir::Value::ofInteger(0), ir::Kind::Int);
    candidates.clear();
    choices = oneIn(3) ? interpret::everyChoice : interpret::usualChoices;
    eagerness = below(4);
    borrowing = below(3);
    clock = 20;
  }

  std::vector<Seat> pickSeats(const Values &settings) {
    std::vector<Seat> seats;
    const Breadth breadth = oneIn(4) ? Breadth::Wide : Breadth::Medium;
    for (std::size_t count = 3 + below(3); count > 0; --count)
      if (const std::vector<Seat> free = menu.seats(breadth, settings, seats, 5); !free.empty())
        seats.push_back(pick(free));
    return seats;
  }

  std::optional<Witness> wanderOnce(const Values &settings) {
    pickHabits();
    const std::vector<Seat> seats = pickSeats(settings);
    Execution execution(machine, question, settings, seats);
    const std::size_t writers = std::min(seats.size(), 2 + below(2));
    auto writer = static_cast<unsigned>(below(writers));
    for (std::size_t count = 3 + below(oneIn(6) ? 36 : 9); count > 0 && goesOn(execution); --count) {
      if (oneIn(2)) writer = static_cast<unsigned>(below(writers));
      if (!makeCall(execution, writer)) {
        catchUp(execution, writer);
        makeCall(execution, writer);
      }
      for (std::size_t deliveries = below(2 * eagerness + 1); deliveries > 0; --deliveries)
        deliverAny(execution, static_cast<unsigned>(below(seats.size())));
    }
    for (unsigned replica = 0; replica < seats.size(); ++replica) catchUp(execution, replica);
    for (std::size_t count = 2 * seats.size(); count > 0 && goesOn(execution); --count)
      deliverAny(execution, static_cast<unsigned>(below(seats.size())));
    return execution.witness();
  }

  bool goesOn(const Execution &execution) { return !execution.wentWrong() && !machine.spent(workLimit); }

  std::optional<ir::Value> pickArgument(const Execution &execution, unsigned replica,
                                        const ir::Parameter &parameter) {
    const ir::Type &type = *parameter.type;
    if (parameter.role == ir::Role::ReplicaId) return ir::Value();
    // Concurrent clocks may be in any order, so this one often lies below some that are in use.
    if (parameter.role == ir::Role::Clock)
      return rankedValue(type, (clock += 2) + static_cast<int>(below(8)));
    if (parameter.role == ir::Role::Fresh && !oneIn(8))
      return rankedValue(type, 21 + static_cast<int>(below(100)));
    if (parameter.role == ir::Role::Plain && below(4) < borrowing) {
      Pool known;
      if (oneIn(3) && !execution.events().empty()) {
        const Arguments &earlier = *pick(execution.events()).arguments;
        for (std::size_t i = 0; i < earlier.values.size(); ++i)
          known.addParts(earlier.values[i], *machine.checked.calls[earlier.call].parameters[i].type);
      } else {
        known = machine.partsOf(execution.sites()[replica].state);
      }
      machine.charge(known.size() * 4);
      if (const Values held = known.valuesFor(type); !held.empty()) return pick(held);
      if (!type.isScalar()) return pick(valuesOf(type, known, 24));
    }
    Values &values = candidates[&type];
    if (values.empty()) values = valuesOf(type, palette, 40);
    return pick(values);
  }

  bool makeCall(Execution &execution, unsigned replica) {
    constexpr unsigned attempts = 4;
    for (unsigned attempt = 1; attempt <= attempts && goesOn(execution); ++attempt) {
      Move move{Move::Kind::Call, replica, ++lastLabel, anyChoice(), pick(calls)};
      const std::vector<ir::Parameter> &parameters = machine.checked.calls[move.call].parameters;
      for (const ir::Parameter &parameter : parameters)
        if (auto value = pickArgument(execution, replica, parameter))
          move.arguments.push_back(std::move(*value));
      machine.charge(40 * parameters.size() + 1);
      if (move.arguments.size() != parameters.size() || !execution.make(std::move(move))) continue;
      const Execution::Effect &effect = execution.effects().back();
      if (effect.after.state == effect.before.state && effect.packet.snapshot == 0) continue;
      if (machine.sendsStates() && oneIn(2)) execution.make({Move::Kind::Send, replica, ++lastLabel});
      return true;
    }
    return false;
  }

  /// False if there was nothing to deliver.
  bool deliverAny(Execution &execution, unsigned replica, bool onlyNews = false) {
    if (!goesOn(execution)) return false;
    if (machine.sendsStates() && !onlyNews && oneIn(2)) {
      execution.make({Move::Kind::Send, static_cast<unsigned>(below(execution.sites().size())), ++lastLabel});
      if (execution.make({Move::Kind::Deliver, replica, lastLabel, anyChoice()})) return true;
    }
    const Mask received = execution.sites()[replica].received;
    std::vector<unsigned> labels;
    for (const auto &[label, packet] : execution.packets())
      if (machine.accepts(replica, received, packet) && !(onlyNews && within(packet.carries, received)))
        labels.push_back(label);
    machine.charge(execution.packets().size());
    return !labels.empty() && execution.make({Move::Kind::Deliver, replica, pick(labels), anyChoice()});
  }

  void catchUp(Execution &execution, unsigned replica) {
    if (machine.checked.style == ir::Style::State || (machine.sendsStates() && oneIn(2)))
      for (unsigned sender = 0; sender < execution.sites().size(); ++sender)
        execution.make({Move::Kind::Send, sender, ++lastLabel});
    for (bool more = true; more;) more = deliverAny(execution, replica, true);
  }

  Machine &machine;
  Menu &menu;
  const Question &question;
  const std::uint64_t workLimit;
  std::mt19937_64 random;
  unsigned lastLabel = 0;

  std::vector<unsigned> calls;
  Pool palette;
  std::map<const ir::Type *, Values> candidates;
  interpret::Choice choices = 0;
  std::size_t eagerness = 0;
  std::size_t borrowing = 0; ///< In quarters: how often an argument is a value that is already about.
  int clock = 0;
};

} // namespace

Exploration wander(Machine &machine, Menu &menu, const Question &question, std::uint64_t seed,
                   std::uint64_t workLimit) {
  return Wanderer(machine, menu, question, seed, workLimit).run();
}

} // namespace crdt::check
