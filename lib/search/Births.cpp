#include "search/Births.h"

#include <algorithm>

namespace crdt::search {
namespace {

constexpr int ranksPerId = 4;
/// Of a replica that takes new values at each restart.
constexpr unsigned mostRestarts = 2;
constexpr int wideStride = 256;

bool isUnique(const ir::Parameter &parameter) {
  return parameter.role == ir::Role::Fresh || parameter.role == ir::Role::Clock;
}

/// Fresh values are in no order, so that of the first restart falls, and that of the second rises.
std::optional<ir::Value> freshAtBirth(const ir::Type &type, unsigned restarts, int offset) {
  const int band = restarts == 0 ? 1 : restarts == 1 ? 0 : 2;
  if (std::optional<ir::Value> value = rankedValue(type, 300 + 100 * band + offset)) return value;
  return rankedValue(type, 97 + 10 * band + offset / ranksPerId);
}

std::optional<ir::Value> clockAtBirth(System &system, const ir::Parameter &parameter, unsigned restarts,
                                      int offset, std::span<const EventRecord> earlier) {
  constexpr int firstRung = 4, mostRungs = 400, ranksPerRestart = ranksPerId * ValueDomain::idCount;
  for (int rung = firstRung; rung < mostRungs; ++rung) {
    std::optional<ir::Value> value = rankedValue(
        *parameter.type, rung * wideStride + 1 + static_cast<int>(restarts) * ranksPerRestart + offset);
    const auto isBelowIt = [&](const EventRecord &event) {
      return std::ranges::all_of(event.call->clocks, [&](unsigned clock) {
        return system.comparer.isBelow(event.call->argument(clock), {parameter, *value});
      });
    };
    system.meter.charge(earlier.size());
    if (!value || std::ranges::all_of(earlier, isBelowIt)) return value;
  }
  return std::nullopt;
}

/// Whether `event` was made at the replica of `birth` after it, or follows an event that was.
bool comesAfter(const Birth &birth, std::size_t event, std::span<const EventRecord> events) {
  for (std::size_t own = birth.eventsBefore; own <= event; ++own)
    if (events[own].replica == birth.replica && (own == event || within(maskOf(own), events[event].past)))
      return true;
  return false;
}

bool fitsEvents(ArgumentComparer &comparer, const Birth &birth, Argument mine,
                std::span<const EventRecord> events) {
  for (std::size_t event = 0; event < events.size(); ++event) {
    const bool isLater = comesAfter(birth, event, events);
    for (unsigned i = 0; i < events[event].call->values.size(); ++i) {
      const Argument theirs = events[event].call->argument(i);
      if (!(isLater && theirs.parameter.role == ir::Role::Plain) && comparer.mayOccurIn(mine, theirs))
        return false;
      if (isUnique(theirs.parameter) && comparer.mayOccurIn(theirs, mine)) return false;
      if (mine.parameter.role != ir::Role::Clock || theirs.parameter.role != ir::Role::Clock) continue;
      if (isLater ? !comparer.isBelow(mine, theirs)
                  : event < birth.eventsBefore && !comparer.isBelow(theirs, mine))
        return false;
    }
  }
  return true;
}

bool fitsBirths(ArgumentComparer &comparer, const Birth &birth, Argument mine,
                std::span<const Birth> births) {
  for (const Birth &other : births) {
    for (std::size_t i = 0; i < other.arguments.size(); ++i) {
      const Argument theirs{other.signature->parameters[i], other.arguments[i]};
      if (&theirs.value != &mine.value && comparer.mayOccurIn(mine, theirs)) return false;
      if (&other < &birth && other.replica == birth.replica && mine.parameter.role == ir::Role::Clock &&
          theirs.parameter.role == ir::Role::Clock && !comparer.isBelow(theirs, mine))
        return false;
    }
  }
  return true;
}

} // namespace

int clockStride(const System &system) {
  const Signatures &signatures = system.signatures;
  return signatures.constructor.takes(ir::Role::Clock) || signatures.load.takes(ir::Role::Clock) ? wideStride
                                                                                                 : 1;
}

std::optional<Values> birthArguments(System &system, const Values &settings, unsigned id, unsigned restarts,
                                     std::span<const EventRecord> earlier) {
  const Signature &signature = restarts == 0 ? system.signatures.constructor : system.signatures.load;
  Values arguments = settings;
  arguments.resize(signature.parameters.size());
  if (!system.fillIds(signature, id, arguments)) return std::nullopt;
  int offset = static_cast<int>(id) * ranksPerId;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const ir::Parameter &parameter = signature.parameters[i];
    if (!isUnique(parameter)) continue;
    const std::optional<ir::Value> value = parameter.role == ir::Role::Fresh
                                               ? freshAtBirth(*parameter.type, restarts, offset)
                                               : clockAtBirth(system, parameter, restarts, offset, earlier);
    if (!value || restarts > mostRestarts) return std::nullopt;
    arguments[i] = *value;
    ++offset;
  }
  return arguments;
}

bool birthsKeepTheirRoles(ArgumentComparer &comparer, std::span<const Birth> births,
                          std::span<const EventRecord> events) {
  for (const Birth &birth : births) {
    for (std::size_t i = 0; i < birth.arguments.size(); ++i) {
      const Argument mine{birth.signature->parameters[i], birth.arguments[i]};
      if (isUnique(mine.parameter) &&
          !(comparer.standsApartFromDefault(mine) && fitsBirths(comparer, birth, mine, births) &&
            fitsEvents(comparer, birth, mine, events)))
        return false;
    }
  }
  return true;
}

} // namespace crdt::search
