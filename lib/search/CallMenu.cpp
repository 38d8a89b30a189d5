#include "search/CallMenu.h"

#include "search/Births.h"
#include "search/FragileValues.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>

#include <algorithm>

namespace crdt::search {
namespace {

using ir::Role;

/// Offers are shared by all replicas that are in the same state.
constexpr unsigned noReplica = ~0U;
constexpr int firstClockRank = 11;
constexpr int firstFreshRank = 48;
constexpr int freshRankStep = 8;
constexpr int rankLimit = 128;
constexpr std::uint64_t tupleCost = 30;

/// Varies the plain parameters, and takes the others from `pattern`.
std::vector<Values> varied(const Signature &method, const Values &pattern, const ValuePool &pool,
                           std::size_t limit) {
  std::vector<Values> lists;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    const ir::Parameter &parameter = method.parameters[i];
    lists.push_back(parameter.role == Role::Plain ? valuesOf(*parameter.type, pool, limit)
                                                  : Values{pattern[i]});
  }
  return combinations(lists, limit);
}

Values overlaid(const Signature &method, Values plain, const Values &pattern) {
  for (std::size_t i = 0; i < pattern.size(); ++i)
    if (method.parameters[i].role != Role::Plain) plain[i] = pattern[i];
  return plain;
}

ValuePool thirdValues() {
  ValuePool pool;
  for (const int number : {-1, 0, 3})
    for (const ir::Kind kind : {ir::Kind::Int, ir::Kind::Opaque})
      pool.add(ir::Value::ofInteger(number), kind);
  for (const char *text : {"c", ""}) pool.add(ir::Value::ofText(text), ir::Kind::String);
  pool.add(ir::Value::ofReal(1), ir::Kind::Float);
  return pool;
}

/// The ranks of the fresh values that a pass has handed out, rising.
std::vector<int> ranksInUse(const Signatures &signatures, std::span<const EventRecord> events) {
  std::vector<int> ranks;
  for (const EventRecord &event : events) {
    for (const unsigned index : event.call->unique) {
      const ir::Parameter &parameter = signatures.calls[event.call->method].parameters[index];
      if (parameter.role != Role::Fresh) continue;
      int rank = 0;
      for (int bit = rankLimit; bit > 0; bit /= 2)
        if (const auto value = rankedValue(*parameter.type, rank + bit);
            value && value->compare(event.call->values[index]) <= 0)
          rank += bit;
      if (rank > firstClockRank && rank < rankLimit) ranks.push_back(rank);
    }
  }
  std::ranges::sort(ranks);
  return ranks;
}

} // namespace

ValuePool CallMenu::knownAt(const Source &source) {
  ValuePool pool;
  pool.add(ir::Value::ofInteger(0), ir::Kind::Int);
  for (std::size_t i = 0; i < source.events.size(); ++i) {
    const InternedCall &arguments = *source.events[i].call;
    for (const unsigned index : arguments.unique)
      if (within(maskOf(i), source.seen))
        pool.addParts(arguments.values[index],
                      *system.signatures.calls[arguments.method].parameters[index].type);
  }
  pool.addAll(system.partsOf(source.state));
  return pool;
}

std::vector<Values> CallMenu::uniqueArguments(Breadth breadth, unsigned call, const Source &source) {
  const Signature &method = system.signatures.calls[call];
  // Any execution can list its events by their clocks, so each new clock may be the highest.
  int clock = firstClockRank;
  for (const EventRecord &event : source.events) clock += static_cast<int>(event.call->clocks.size());
  const std::vector<int> used = ranksInUse(system.signatures, source.events);
  int fresh = used.empty() ? firstFreshRank : used.back() + freshRankStep;

  std::vector<Values> lists;
  for (const ir::Parameter &parameter : method.parameters) {
    Values &values = lists.emplace_back();
    std::vector<int> ranks;
    if (parameter.role == Role::Clock) ranks.push_back(clockStride(system) * clock++);
    if (parameter.role == Role::Fresh) ranks.push_back(std::exchange(fresh, fresh + freshRankStep));
    for (std::size_t i = 0; parameter.role == Role::Fresh && breadth >= Breadth::Medium && i < used.size();
         ++i)
      ranks.push_back(i == 0 ? used[0] - freshRankStep : (used[i - 1] + used[i]) / 2);
    for (const int rank : ranks)
      if (auto value = rankedValue(*parameter.type, rank)) values.push_back(std::move(*value));
    if (ranks.empty()) {
      values.emplace_back();
    } else if (breadth == Breadth::Wide || values.empty()) {
      constexpr std::size_t unusualLimit = 24;
      if (!values.empty()) llvm::append_range(values, nearTwinsOf(values.front(), *parameter.type));
      llvm::append_range(values, fragileValuesOf(*parameter.type, system.domain.fragile(), 8));
      const Values unusual = valuesOf(*parameter.type, system.domain.wide(), unusualLimit);
      values.insert(values.end(), unusual.begin(), unusual.end());
    }
  }
  std::vector<Values> patterns = combinations(lists, 32);
  for (Values &pattern : patterns)
    if (!system.fillIds(method, source.id, pattern)) return {};
  return patterns;
}

/// Whether a call that changes nothing may be wrong for that very reason.
bool CallMenu::mattersWhenIdle(unsigned call) const {
  const ir::Class &checked = system.checked;
  return (checked.model && system.hasUpdates()) ||
         std::ranges::count(checked.postconditions, call, &ir::Postcondition::call) != 0;
}

/// The simplest arguments, but for one that a codec may lose.
std::vector<Values> CallMenu::fragileArguments(unsigned call, const Values &pattern) const {
  constexpr std::size_t valuesPerParameter = 120;
  const Signature &method = system.signatures.calls[call];
  std::vector<Values> tuples;
  for (const Values &simplest : varied(method, pattern, {}, 1)) {
    for (std::size_t i = 0; i < simplest.size(); ++i) {
      if (method.parameters[i].role != Role::Plain) continue;
      for (const ir::Value &value :
           fragileValuesOf(*method.parameters[i].type, system.domain.fragile(), valuesPerParameter))
        tuples.emplace_back(simplest)[i] = value;
    }
  }
  return tuples;
}

std::vector<Values> CallMenu::narrowArguments(Breadth breadth, unsigned call, const Source &source,
                                              const Values &pattern) {
  constexpr std::size_t statesToLearnFrom = 6;
  const Signature &method = system.signatures.calls[call];
  // Without paths there is no telling which values make a difference, so the simplest few are all offered.
  if (!system.seesInside())
    return varied(method, pattern, knownAt(source), breadth == Breadth::Thin ? 4 : 12);
  std::vector<Values> kept;
  llvm::DenseSet<std::uint64_t> paths;
  const auto offer = [&](const Values &values, bool anyway) {
    EventRecord event{&system.internCall(call, values), 0, noReplica, source.seen};
    if (!admitArguments(system, event, source.events)) return false;
    const StepResult result = system.call(source.state, *event.call, 0);
    const bool idle = result.state == source.state && result.sent == 0 && !mattersWhenIdle(call);
    if ((idle || (result.state == 0 && !result.fails)) && result.consulted == 0) return false;
    const bool isNew =
        paths.insert(std::uint64_t{result.path} * 2 + (result.state == source.state ? 1 : 0)).second;
    if (isNew || anyway) kept.push_back(values);
    return isNew;
  };
  for (const Values &values : varied(method, pattern, {}, 8)) offer(values, breadth != Breadth::Thin);
  if (!method.takes(Role::Plain)) return kept;

  ValuePool known = knownAt(source);
  Lesson &lesson = lessons[call];
  if (lesson.states.size() < statesToLearnFrom && lesson.states.insert(system.core(source.state)).second)
    for (const Values &values : varied(method, pattern, system.domain.likely(), 40))
      if (offer(values, false) && std::ranges::find(lesson.useful, values) == lesson.useful.end())
        lesson.useful.push_back(values);
  for (const Values &values : lesson.useful) offer(overlaid(method, values, pattern), false);
  for (const Values &values : varied(method, pattern, known, 36)) offer(values, false);
  return kept;
}

std::vector<Values> CallMenu::plainArguments(Breadth breadth, unsigned call, const Source &source,
                                             const Values &pattern) {
  std::vector<Values> tuples = narrowArguments(breadth, call, source, pattern);
  if (breadth < Breadth::Medium) return tuples;
  ValuePool pool = breadth == Breadth::Wide ? system.domain.wide() : thirdValues();
  if (breadth == Breadth::Wide) pool.addAll(knownAt(source));
  if (breadth == Breadth::Wide) llvm::append_range(tuples, fragileArguments(call, pattern));
  const Signature &method = system.signatures.calls[call];
  // A first event can afford more values, since it is tried at few states.
  const std::size_t wideLimit = source.events.empty() ? 300 : 60;
  for (Values &values : varied(method, pattern, pool, breadth == Breadth::Wide ? wideLimit : 25))
    tuples.push_back(std::move(values));
  return tuples;
}

const CallMenu::Offers &CallMenu::calls(Breadth breadth, unsigned call, const Source &source) {
  // A collision of keys would only leave some calls untried.
  std::uint64_t key = source.state;
  const auto mix = [&](std::uint64_t part) {
    key = (key * 0x9e3779b97f4a7c15ULL + part) * 0xbf58476d1ce4e5b9ULL;
    key ^= key >> 29U;
  };
  mix(call);
  mix(system.takesIds() ? source.id : 0);
  for (std::size_t i = 0; i < source.events.size(); ++i)
    if (!source.events[i].call->unique.empty())
      mix(std::uint64_t{source.events[i].call->uniqueNumber} * 2 + (within(maskOf(i), source.seen) ? 1 : 0));
  system.meter.charge(4);
  const Offers *&known = offers[breadth][key >> 1U];
  if (known) return *known;

  Offers &list = lists.emplace_back();
  known = &list;
  if (!system.signatures.calls[call].callable) return list;
  const std::vector<Values> patterns = uniqueArguments(breadth, call, source);
  if (patterns.empty()) return list;
  const std::vector<Values> tuples = plainArguments(breadth, call, source, patterns.front());
  llvm::DenseSet<const InternedCall *> listed;
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    // Unusual fresh values go with usual plain ones.
    constexpr std::size_t usualTuples = 12;
    const std::size_t count = i == 0 ? tuples.size() : std::min(tuples.size(), usualTuples);
    for (std::size_t j = 0; j < count; ++j) {
      system.meter.charge(tupleCost);
      const InternedCall &arguments =
          system.internCall(call, overlaid(system.signatures.calls[call], tuples[j], patterns[i]));
      if (arguments.coherent && listed.insert(&arguments).second) list.push_back(&arguments);
    }
  }
  return list;
}

const std::vector<Values> &CallMenu::collectorArguments(unsigned collector, Handle state, unsigned id) {
  const Signature &method = system.signatures.collectors[collector];
  system.meter.charge(5 * lookupCost);
  const auto [place, isNew] =
      collectorOffers.try_emplace({collector, method.takes(Role::Plain) ? state : 0, id});
  Values pattern(method.parameters.size());
  if (!isNew || !method.callable || !system.fillIds(method, id, pattern)) return place->second;
  if (!method.takes(Role::Plain)) return place->second = {pattern};
  // A parameter is often a horizon, below which all is dropped.
  constexpr int farHorizon = 100'000;
  ValuePool pool;
  pool.add(ir::Value::ofInteger(farHorizon), ir::Kind::Int);
  pool.addAll(system.partsOf(state));
  pool.addNeighbours();
  system.meter.charge(pool.size() * tupleCost);
  return place->second = varied(method, pattern, pool, system.seesInside() ? 12 : 3);
}

std::vector<Values> CallMenu::settings(Breadth breadth) {
  const Signature &constructor = system.signatures.constructor;
  if (!constructor.callable) return {};
  // A parameter may be the number of replicas, which must then be above every ordinary id.
  ValuePool pool;
  pool.add(ir::Value::ofInteger(ValueDomain::ordinaryIds + 1), ir::Kind::Int);
  pool.addAll(system.domain.wide());
  const std::size_t wanted = breadth == Breadth::Wide ? 12 : 3;
  std::vector<Values> usable;
  for (Values &values : varied(constructor, Values(constructor.parameters.size()), pool, 64))
    if (usable.size() < wanted && !seats(Breadth::Thin, values, {}, 1).empty())
      usable.push_back(std::move(values));
  return usable;
}

std::vector<Seat> CallMenu::seats(Breadth breadth, const Values &settings, std::span<const Seat> taken,
                                  unsigned count) {
  std::vector<Seat> found;
  for (unsigned id = 0; id < ValueDomain::idCount; ++id) {
    const bool alsoWanted =
        breadth >= Breadth::Medium && system.takesIds() &&
        (id < count || id == ValueDomain::zeroId || (id > ValueDomain::zeroId && breadth == Breadth::Wide));
    if (!system.isUsableId(id) || (!found.empty() && !alsoWanted)) continue;
    if (std::ranges::any_of(taken, [&](const Seat &seat) { return seat.id == id; })) continue;
    interpret::forEachChoice(choices(breadth), [&](interpret::Choice choice) {
      const StepResult born = system.construct(settings, {id, choice});
      if (born.state != 0) found.push_back({id, choice});
      return born.consulted;
    });
  }
  return found;
}

} // namespace crdt::search
