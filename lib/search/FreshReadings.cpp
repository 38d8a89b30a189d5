#include "search/FreshReadings.h"

#include <algorithm>
#include <set>

namespace crdt::search {
namespace {

/// The numbers and texts that a history has used. A reading stands for its number, or for that in decimal.
class UsedValues {
public:
  void add(std::span<const ir::Value> values) {
    for (const ir::Value &value : values) value.hasParts() ? add(value.parts()) : void(scalars.insert(value));
  }
  bool addIfNew(const ir::Value &number) {
    const ir::Value text = ir::Value::ofText(std::to_string(static_cast<std::uint64_t>(number.integer())));
    return number.integer() != 0 && !scalars.contains(text) && scalars.insert(number).second;
  }

private:
  std::set<ir::Value> scalars;
};

} // namespace

bool hasOnlyFreshReadings(const ir::Class &checked, const History &history) {
  UsedValues used;
  std::vector<Reading> readings;
  const auto note = [&](const auto &holder) {
    readings.insert(readings.end(), holder.readings.begin(), holder.readings.end());
  };
  for (const Event &event : history.events) used.add(event.arguments);
  for (const Replica &replica : history.replicas) {
    used.add(replica.arguments);
    note(replica);
  }
  for (const Step &step : history.steps) {
    used.add(step.arguments);
    note(step);
  }
  if (const auto *disagreement = std::get_if<Disagreement>(&history.outcome)) {
    note(disagreement->first);
    note(disagreement->second);
  }
  return std::ranges::all_of(readings, [&](const Reading &reading) {
    const bool isFresh = std::ranges::any_of(checked.assumptions, [&](const ir::Assumption &assumption) {
      return assumption.kind == ir::Assumption::Kind::Fresh && reading.source == assumption.name + "()";
    });
    return !isFresh || used.addIfNew(reading.value);
  });
}

} // namespace crdt::search
