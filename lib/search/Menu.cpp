#include "search/Menu.h"

#include <llvm/ADT/DenseSet.h>

#include <algorithm>

namespace crdt::check {
namespace {

using ir::Role;

constexpr int firstClockRank = 11;
constexpr int firstFreshRank = 48;
constexpr int freshRankStep = 8;
constexpr int rankLimit = 128;
constexpr std::uint64_t tupleCost = 30;

/// Varies the plain parameters, and takes the others from `pattern`.
std::vector<Values> varied(const ir::Method &method, const Values &pattern, const Pool &pool,
                           std::size_t limit) {
  std::vector<Values> lists;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    const ir::Parameter &parameter = method.parameters[i];
    lists.push_back(parameter.role == Role::Plain ? valuesOf(*parameter.type, pool, limit)
                                                  : Values{pattern[i]});
  }
  return combinations(lists, limit);
}

Values overlaid(const ir::Method &method, Values plain, const Values &pattern) {
  for (std::size_t i = 0; i < pattern.size(); ++i)
    if (method.parameters[i].role != Role::Plain) plain[i] = pattern[i];
  return plain;
}

Pool thirdValues() {
  Pool pool;
  for (const int number : {-1, 0, 3})
    for (const ir::Kind kind : {ir::Kind::Int, ir::Kind::Opaque})
      pool.add(ir::Value::ofInteger(number), kind);
  for (const char *text : {"c", ""}) pool.add(ir::Value::ofText(text), ir::Kind::String);
  pool.add(ir::Value::ofReal(1), ir::Kind::Float);
  return pool;
}

/// The ranks of the fresh values that a pass has handed out, rising.
std::vector<int> ranksInUse(const ir::Class &checked, std::span<const Occurrence> events) {
  std::vector<int> ranks;
  for (const Occurrence &event : events) {
    for (const unsigned index : event.arguments->unique) {
      const ir::Parameter &parameter = checked.calls[event.arguments->call].parameters[index];
      if (parameter.role != Role::Fresh) continue;
      int rank = 0;
      for (int bit = rankLimit; bit > 0; bit /= 2)
        if (const auto value = rankedValue(*parameter.type, rank + bit);
            value && value->compare(event.arguments->values[index]) <= 0)
          rank += bit;
      if (rank > firstClockRank && rank < rankLimit) ranks.push_back(rank);
    }
  }
  std::ranges::sort(ranks);
  return ranks;
}

/// Two pairs or tuples may be distinct and yet agree in all but one part.
void addNearTwins(Values &values, const ir::Type &type) {
  if (values.empty() || (type.flavour != ir::Flavour::Pair && type.flavour != ir::Flavour::Tuple)) return;
  const ir::Value whole = values.front();
  const ir::Value ones = rankedValue(type, 1).value_or(whole);
  for (std::size_t i = 0; i < type.fields.size(); ++i) {
    Values parts(ones.parts().begin(), ones.parts().end());
    parts[i] = whole.parts()[i];
    values.push_back(ir::Value::ofParts(std::move(parts)));
  }
}

} // namespace

Pool Menu::knownAt(const Source &source) {
  Pool pool;
  pool.add(ir::Value::ofInteger(0), ir::Kind::Int);
  for (std::size_t i = 0; i < source.events.size(); ++i) {
    const Arguments &arguments = *source.events[i].arguments;
    for (const unsigned index : arguments.unique)
      if (within(maskOf(i), source.seen))
        pool.addParts(arguments.values[index], *machine.checked.calls[arguments.call].parameters[index].type);
  }
  pool.addAll(machine.partsOf(source.state));
  return pool;
}

std::vector<Values> Menu::uniqueArguments(Breadth breadth, unsigned call, const Source &source) {
  const ir::Method &method = machine.checked.calls[call];
  // Any execution can list its events by their clocks, so each new clock may be the highest.
  int clock = firstClockRank;
  for (const Occurrence &event : source.events) clock += static_cast<int>(event.arguments->clocks.size());
  const std::vector<int> used = ranksInUse(machine.checked, source.events);
  int fresh = used.empty() ? firstFreshRank : used.back() + freshRankStep;

  std::vector<Values> lists;
  for (const ir::Parameter &parameter : method.parameters) {
    Values &values = lists.emplace_back();
    std::vector<int> ranks;
    if (parameter.role == Role::Clock) ranks.push_back(clock++);
    if (parameter.role == Role::Fresh) ranks.push_back(std::exchange(fresh, fresh + freshRankStep));
    for (std::size_t i = 0; parameter.role == Role::Fresh && breadth >= Breadth::Medium && i < used.size();
         ++i)
      ranks.push_back(i == 0 ? used[0] - freshRankStep : (used[i - 1] + used[i]) / 2);
    for (const int rank : ranks)
      if (auto value = rankedValue(*parameter.type, rank)) values.push_back(std::move(*value));
    if (ranks.empty()) {
      values.emplace_back();
    } else if (breadth == Breadth::Wide) {
      constexpr std::size_t unusualLimit = 24;
      addNearTwins(values, *parameter.type);
      if (!parameter.type->isScalar()) continue;
      const Values unusual = valuesOf(*parameter.type, machine.domain.wide(), unusualLimit);
      values.insert(values.end(), unusual.begin(), unusual.end());
    }
  }
  std::vector<Values> patterns = combinations(lists, 32);
  for (Values &pattern : patterns)
    if (!machine.fillIds(method, source.id, pattern)) return {};
  return patterns;
}

std::vector<Values> Menu::narrowArguments(Breadth breadth, unsigned call, const Source &source,
                                          const Values &pattern) {
  constexpr std::size_t statesToLearnFrom = 6;
  const ir::Method &method = machine.checked.calls[call];
  std::vector<Values> kept;
  llvm::DenseSet<std::uint64_t> paths;
  const auto offer = [&](const Values &values, bool anyway) {
    Occurrence event{&machine.argumentsOf(call, values), 0, 0, source.seen};
    if (!admitArguments(event, source.events)) return false;
    const Transition result = machine.call(source.state, *event.arguments, 0);
    const bool idle = result.state == source.state && result.sent == 0;
    if ((idle || (result.state == 0 && !result.fails)) && result.consulted == 0) return false;
    const bool isNew =
        paths.insert(std::uint64_t{result.path} * 2 + (result.state == source.state ? 1 : 0)).second;
    if (isNew || anyway) kept.push_back(values);
    return isNew;
  };
  for (const Values &values : varied(method, pattern, {}, 8)) offer(values, breadth != Breadth::Thin);
  if (std::ranges::none_of(method.parameters,
                           [](const ir::Parameter &each) { return each.role == Role::Plain; }))
    return kept;

  Pool known = knownAt(source);
  Lesson &lesson = lessons[call];
  if (lesson.states.size() < statesToLearnFrom && lesson.states.insert(machine.core(source.state)).second)
    for (const Values &values : varied(method, pattern, machine.domain.likely(), 40))
      if (offer(values, false) && std::ranges::find(lesson.useful, values) == lesson.useful.end())
        lesson.useful.push_back(values);
  for (const Values &values : lesson.useful) offer(overlaid(method, values, pattern), false);
  for (const Values &values : varied(method, pattern, known, 36)) offer(values, false);
  return kept;
}

std::vector<Values> Menu::plainArguments(Breadth breadth, unsigned call, const Source &source,
                                         const Values &pattern) {
  std::vector<Values> tuples = narrowArguments(breadth, call, source, pattern);
  if (breadth < Breadth::Medium) return tuples;
  Pool pool = breadth == Breadth::Wide ? machine.domain.wide() : thirdValues();
  if (breadth == Breadth::Wide) pool.addAll(knownAt(source));
  const ir::Method &method = machine.checked.calls[call];
  // A first event has the pass to itself, or nearly.
  const std::size_t wideLimit = source.events.empty() ? 300 : 60;
  for (Values &values : varied(method, pattern, pool, breadth == Breadth::Wide ? wideLimit : 25))
    tuples.push_back(std::move(values));
  return tuples;
}

const Menu::Offers &Menu::calls(Breadth breadth, unsigned call, const Source &source) {
  // A collision of keys would only leave some calls untried.
  std::uint64_t key = source.state;
  const auto mix = [&](std::uint64_t part) {
    key = (key * 0x9e3779b97f4a7c15ULL + part) * 0xbf58476d1ce4e5b9ULL;
    key ^= key >> 29U;
  };
  mix(call);
  mix(machine.takesIds() ? source.id : 0);
  for (std::size_t i = 0; i < source.events.size(); ++i)
    if (!source.events[i].arguments->unique.empty())
      mix(std::uint64_t{source.events[i].arguments->uniqueNumber} * 2 +
          (within(maskOf(i), source.seen) ? 1 : 0));
  machine.charge(4);
  const Offers *&known = offers[static_cast<unsigned>(breadth)][key >> 1U];
  if (known) return *known;

  Offers &list = lists.emplace_back();
  known = &list;
  const std::vector<Values> patterns = uniqueArguments(breadth, call, source);
  if (patterns.empty()) return list;
  const std::vector<Values> tuples = plainArguments(breadth, call, source, patterns.front());
  llvm::DenseSet<const Arguments *> listed;
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    // Unusual fresh values go with usual plain ones.
    constexpr std::size_t usualTuples = 12;
    const std::size_t count = i == 0 ? tuples.size() : std::min(tuples.size(), usualTuples);
    for (std::size_t j = 0; j < count; ++j) {
      machine.charge(tupleCost);
      const Arguments &arguments =
          machine.argumentsOf(call, overlaid(machine.checked.calls[call], tuples[j], patterns[i]));
      if (arguments.coherent && listed.insert(&arguments).second) list.push_back(&arguments);
    }
  }
  return list;
}

std::vector<Values> Menu::settings(Breadth breadth) {
  const ir::Method &constructor = machine.checked.constructor;
  // It may be the number of replicas.
  Pool pool;
  pool.add(ir::Value::ofInteger(Domain::ordinaryIds + 1), ir::Kind::Int);
  pool.addAll(machine.domain.wide());
  const std::size_t wanted = breadth == Breadth::Wide ? 12 : 3;
  std::vector<Values> usable;
  for (Values &values : varied(constructor, Values(constructor.parameters.size()), pool, 64))
    if (usable.size() < wanted && !seats(Breadth::Thin, values, {}, 1).empty())
      usable.push_back(std::move(values));
  return usable;
}

std::vector<Seat> Menu::seats(Breadth breadth, const Values &settings, std::span<const Seat> taken,
                              unsigned count) {
  std::vector<Seat> found;
  for (unsigned id = 0; id < Domain::idCount; ++id) {
    const bool alsoWanted =
        breadth >= Breadth::Medium && machine.takesIds() &&
        (id < count || id == Domain::zeroId || (id > Domain::zeroId && breadth == Breadth::Wide));
    if (!found.empty() && !alsoWanted) continue;
    if (std::ranges::any_of(taken, [&](const Seat &seat) { return seat.id == id; })) continue;
    interpret::forEachChoice(choices(breadth), [&](interpret::Choice choice) {
      const Transition born = machine.construct(settings, {id, choice});
      if (born.state != 0) found.push_back({id, choice});
      return born.consulted;
    });
  }
  return found;
}

} // namespace crdt::check
