#include "native/Trial.h"

#include "native/Binding.h"
#include "native/Samples.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>

namespace crdt::native {
namespace {

using Action = check::Step::Action;

constexpr unsigned firstClock = 50, lastToken = 99;
constexpr unsigned mishapLimit = 100, hangCost = 50;
constexpr std::size_t probesPerQuery = 24;

constexpr std::uint64_t bit(std::size_t event) { return std::uint64_t{1} << event; }
constexpr bool covers(std::uint64_t all, std::uint64_t some) { return (some & ~all) == 0; }

/// Each number is that many seconds and nanoseconds, so that it shows in a clock of any period.
std::string scriptWords(const std::vector<unsigned> &script) {
  std::string words = std::to_string(script.size());
  for (const unsigned seconds : script) words += fmt::format(" {}", std::uint64_t{seconds} * 1'000'000'001);
  return words;
}

/// From pairs of a source and a value.
void appendReadings(llvm::ArrayRef<std::string> words, std::vector<check::Reading> &readings) {
  static const ir::Type integer{.kind = ir::Kind::Int, .name = "long", .bits = 64, .isSigned = true};
  static const ir::Type real{.kind = ir::Kind::Float, .name = "double", .bits = 64};
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
    const std::string &digits = words[i + 1];
    const long double value = std::strtold(digits.c_str(), nullptr);
    if (digits.find('x') == std::string::npos)
      readings.push_back({words[i], &integer, ir::Value::ofInteger(static_cast<ir::Integer>(value))});
    else
      readings.push_back({words[i], &real, ir::Value::ofReal(static_cast<double>(value))});
  }
}

check::Disagreement::Side sideOf(unsigned replica, const std::string &answer, const std::string &heard) {
  check::Disagreement::Side side{replica, textOfWord(answer), {}};
  const std::string text = textOfWord(heard);
  std::vector<std::string> words;
  for (const llvm::StringRef word : llvm::split(llvm::StringRef(text).trim(), ' '))
    words.push_back(word.str());
  appendReadings(words, side.readings);
  return side;
}

bool overlap(const ir::FieldPath &a, const ir::FieldPath &b) {
  const auto [first, second] = std::ranges::mismatch(a, b);
  return first == a.end() || second == b.end();
}

std::optional<unsigned> tokenOf(const Samples &samples, const ir::Value &value) {
  for (unsigned token = firstToken; token <= lastToken; ++token)
    if (samples.unique(token) == value) return token;
  return std::nullopt;
}

} // namespace

Trial::Result Trial::begin(const std::vector<ir::Value> &settings) {
  const ir::Method &constructor = checked().constructor;
  played.settings = settings;
  story.executed = true;
  log = {exact ? "reset 1" : "reset 0"};
  for (unsigned replica = 0; replica < replicaCount; ++replica) {
    check::Replica &made = story.replicas.emplace_back();
    made.arguments = settings;
    for (std::size_t i = 0; i < settings.size(); ++i) {
      if (constructor.parameters[i].role == ir::Role::ReplicaId)
        made.id = made.arguments[i] = Samples(checked(), constructor, i).replicaId(replica);
      appendLeaves(made.arguments[i], leaves);
    }
    const Harness::Reply reply = bench->harness.run(
        log, fmt::format("new {} {}", dataWords(constructor, made.arguments), scriptWords({replica + 1})));
    if (!reply.is("ok")) return Result::Forbidden;
    appendReadings(llvm::ArrayRef(reply.words).drop_front(), made.readings);
    made.initialState = shown(replica);
    replicas.emplace_back();
    states.push_back({replica, replica, 0, {}});
  }
  bench->constructed = true;
  return judge(0);
}

Trial::Result Trial::play(const Plan &whole) {
  Result result = begin(whole.settings);
  for (const Move &move : whole.moves)
    if (result == Result::Fine) result = play(move);
  return result;
}

Trial::Result Trial::play(const Move &move) {
  ++bench->histories;
  played.moves.push_back(move);
  story.steps.push_back({.action = move.action, .replica = move.replica});
  const Result result = move.action == Action::Call ? call(move) : transfer(move);
  if (result != Result::Fine) return result;
  story.steps.back().stateAfter = shown(move.replica);
  // A call and its own delivery make two of the harness's states, but only state-based classes name any.
  states.push_back(
      {move.id, move.replica, static_cast<unsigned>(story.steps.size()), replicas[move.replica]});
  return judge(move.replica);
}

std::string Trial::shown(unsigned replica) {
  if (!exact) return "";
  const Harness::Reply reply = bench->harness.ask(log, fmt::format("show {}", replica));
  return reply.is("ok") ? textOfWord(reply.words.back()) : "?";
}

Trial::Result Trial::call(const Move &move) {
  const ir::Method &method = checked().calls[move.call];
  const auto index = static_cast<unsigned>(events.size());
  Made made{move.id, replicas[move.replica]};
  if (isGivenUp(method) || !admitArguments(move, made)) return Result::Forbidden;
  story.steps.back().index = index;
  story.events.push_back({move.call, move.replica, move.arguments});

  const Harness::Reply reply =
      bench->harness.run(log, fmt::format("call {} {} {} {}", move.replica, move.call,
                                          dataWords(method, move.arguments), scriptWords(move.script)));
  if (reply.death) noteMishap(method, *reply.death, nullptr);
  if (reply.death || reply.is("excluded")) return Result::Forbidden;
  check::Event &event = story.events.back();
  event.sent = reply.is("sent");
  event.threw = reply.is("threw");
  appendReadings(llvm::ArrayRef(reply.words).drop_front(event.sent ? 2 : 1), story.steps.back().readings);
  if (event.sent) made.effector = ownEffector(checked(), method).value_or(std::stoi(reply.words[1]));
  events.push_back(made);

  const bool isOperation = checked().style == ir::Style::Operation;
  if (isOperation && !event.sent) return Result::Fine;
  if (isOperation && !findConflicts(events.back())) return Result::Forbidden;
  replicas[move.replica].received |= bit(index);
  replicas[move.replica].past |= bit(index);
  story.steps.back().effector = made.effector;
  event.appliedAfter = isOperation && !method.isEffector && !bench->footprints.appliesOwnMessage(method) &&
                       !bench->presumedToApply.contains(move.call);
  return event.appliedAfter ? receive(fmt::format("deliver {} {}", move.replica, index), move) : Result::Fine;
}

/// Checks the promises of fresh values, clocks and replica ids, on scalars and whatever their types.
bool Trial::admitArguments(const Move &move, Made &made) {
  const ir::Method &method = checked().calls[move.call];
  std::vector<ir::Value> plain;
  for (std::size_t i = 0; i < move.arguments.size(); ++i) {
    const ir::Role role = method.parameters[i].role;
    const Samples samples(checked(), method, i);
    if (role == ir::Role::ReplicaId && move.arguments[i] != samples.replicaId(move.replica)) return false;
    if (role == ir::Role::ReplicaId) story.replicas[move.replica].id = move.arguments[i];
    if (role == ir::Role::Plain || role == ir::Role::ReplicaId) {
      appendLeaves(move.arguments[i], plain);
      continue;
    }
    const std::optional<unsigned> token = tokenOf(samples, move.arguments[i]);
    if (!token || llvm::is_contained(made.tokens, *token)) return false;
    if (role == ir::Role::Clock && *token < nextClock(move.replica, 0)) return false;
    if (role == ir::Role::Clock) made.clock = std::max(made.clock, *token);
    made.tokens.push_back(*token);
    appendLeaves(move.arguments[i], made.uniqueLeaves);
  }
  llvm::append_range(leaves, plain);
  const auto meets = [](const std::vector<ir::Value> &a, const std::vector<ir::Value> &b) {
    return std::ranges::find_first_of(a, b) != a.end();
  };
  if (meets(made.uniqueLeaves, leaves)) return false;
  for (std::size_t earlier = 0; earlier < events.size(); ++earlier)
    if (!covers(made.before.past, bit(earlier)) && meets(events[earlier].uniqueLeaves, plain)) return false;
  llvm::append_range(leaves, made.uniqueLeaves);
  return true;
}

unsigned Trial::nextClock(unsigned replica, unsigned skip) const {
  unsigned token = firstClock;
  for (std::size_t event = 0; event < events.size(); ++event)
    if (covers(replicas[replica].past, bit(event)) || story.events[event].replica == replica)
      token = std::max(token, events[event].clock + 1);
  token += skip;
  while (llvm::any_of(events, [&](const Made &made) { return llvm::is_contained(made.tokens, token); }))
    ++token;
  return token;
}

std::vector<unsigned> Trial::tokensKnownTo(unsigned replica) const {
  std::vector<unsigned> tokens;
  for (std::size_t event = 0; event < events.size(); ++event)
    if (covers(replicas[replica].past, bit(event))) llvm::append_range(tokens, events[event].tokens);
  return tokens;
}

/// For the latest event. False if it conflicts with one that its source has not seen.
bool Trial::findConflicts(Made &made) {
  const auto latest = static_cast<unsigned>(events.size() - 1);
  for (unsigned earlier = 0; earlier < latest; ++earlier)
    if (story.events[earlier].sent && conflict(earlier, latest)) made.conflicts |= bit(earlier);
  return covers(made.before.received, made.conflicts);
}

bool Trial::conflict(unsigned first, unsigned second) {
  const ir::Coordination &marks = checked().coordination;
  const unsigned a = story.events[first].call, b = story.events[second].call;
  switch (goal.policy.conflict) {
  case ir::Conflict::Never: return false;
  case ir::Conflict::BothRed: return marks.red.contains(a) && marks.red.contains(b);
  case ir::Conflict::SyncedWrites:
    return marks.sync.contains({std::min(a, b), std::max(a, b)}) && writesMayMeet(first, second);
  case ir::Conflict::Writes: return writesMayMeet(first, second);
  case ir::Conflict::Declared:
    if (checked().calls[a].isEffector || checked().calls[b].isEffector) return !checked().conflicts.empty();
    return !bench->harness.ask(log, fmt::format("conflict {} {}", first, second)).is("no");
  case ir::Conflict::Always: break;
  }
  return true;
}

/// Running an effector does not show what it would write on other states, so whole fields are compared.
bool Trial::writesMayMeet(unsigned first, unsigned second) const {
  const check::Event &a = story.events[first], &b = story.events[second];
  for (const auto &[callA, keyA] : checked().coordination.keys)
    for (const auto &[callB, keyB] : checked().coordination.keys)
      if (callA == a.call && callB == b.call && a.arguments[keyA] == b.arguments[keyB]) return true;
  const auto writesOf = [&](unsigned event) {
    const ir::Footprint &footprint = bench->footprints.of(checked().effectors[events[event].effector]);
    std::set<ir::FieldPath> paths = footprint.writes;
    paths.insert(footprint.subscripts.begin(), footprint.subscripts.end());
    if (footprint.unsupported) paths.emplace();
    return paths;
  };
  const std::set<ir::FieldPath> writesA = writesOf(first), writesB = writesOf(second);
  return std::ranges::find_first_of(writesA, writesB, overlap) != writesA.end();
}

bool Trial::mayDeliver(unsigned replica, unsigned event) const {
  const Events received = replicas[replica].received;
  if (!story.events[event].sent) return false;
  if (covers(received, bit(event))) return checked().atLeastOnce || checked().style != ir::Style::Operation;
  return covers(received, goal.policy.causal ? events[event].before.received : events[event].conflicts);
}

std::vector<Move> Trial::transfers() const {
  std::vector<Move> moves;
  for (unsigned replica = 0; replica < replicaCount; ++replica) {
    for (unsigned event = 0; event < events.size(); ++event)
      if (mayDeliver(replica, event))
        moves.push_back({.action = Action::Deliver, .replica = replica, .source = events[event].id});
    for (const State &state : llvm::reverse(states))
      if (checked().merge && state.replica != replica && state.id >= replicaCount)
        moves.push_back({.action = Action::MergeState, .replica = replica, .source = state.id});
  }
  return moves;
}

bool Trial::bringsNews(const Move &transfer) const {
  const Events brought = transfer.action == Action::MergeState
                             ? std::ranges::find(states, transfer.source, &State::id)->knowledge.received
                             : bit(std::ranges::find(events, transfer.source, &Made::id) - events.begin());
  return !covers(replicas[transfer.replica].received, brought);
}

Trial::Result Trial::transfer(const Move &move) {
  check::Step &step = story.steps.back();
  Knowledge &knowledge = replicas[move.replica];
  if (move.action == Action::MergeState) {
    const auto state = std::ranges::find(states, move.source, &State::id);
    if (state == states.end() || state->replica == move.replica) return Result::Forbidden;
    step.from = state->replica;
    step.index = state->steps;
    knowledge.received |= state->knowledge.received;
    knowledge.past |= state->knowledge.past;
    return receive(fmt::format("merge {} {}", move.replica, state - states.begin()), move);
  }
  const auto event = std::ranges::find(events, move.source, &Made::id);
  step.index = static_cast<unsigned>(event - events.begin());
  if (event == events.end() || !mayDeliver(move.replica, step.index)) return Result::Forbidden;
  step.effector = event->effector;
  knowledge.received |= bit(step.index);
  knowledge.past |= bit(step.index) | event->before.past;
  return receive(fmt::format("deliver {} {}", move.replica, step.index), move);
}

Trial::Result Trial::receive(const std::string &command, const Move &move) {
  const Harness::Reply reply = bench->harness.run(log, command + ' ' + scriptWords(move.script));
  if (reply.is("excluded")) return Result::Forbidden;
  check::Step &step = story.steps.back();
  appendReadings(llvm::ArrayRef(reply.words).drop_front(reply.is("failed") ? 2 : 1), step.readings);
  if (reply.is("ok")) return Result::Fine;
  const ir::Method &method = checked().merge ? *checked().merge : checked().effectors[step.effector];
  check::Failure failure = reply.death.value_or(
      check::Failure{check::Failure::Kind::Throw, textOfWord(reply.words[reply.death ? 0 : 1])});
  failure.location = method.location;
  story.outcome = failure;
  return goal.invariant ? Result::Forbidden : Result::Wrong;
}

Trial::Result Trial::judge(unsigned replica) {
  if (goal.invariant) {
    if (!bench->harness.ask(log, fmt::format("holds {} {}", replica, *goal.invariant)).is("no"))
      return Result::Fine;
    story.outcome = check::Violation{*goal.invariant, replica};
    return Result::Wrong;
  }
  for (unsigned other = 0; other < replicaCount; ++other)
    if (other != replica && replicas[other].received == replicas[replica].received)
      return compare(std::min(replica, other), std::max(replica, other));
  return Result::Fine;
}

/// Each query, with simple arguments and with those of the calls so far.
std::vector<Trial::Probe> Trial::probes() const {
  std::vector<Probe> all(checked().queries.empty() ? 1 : 0);
  for (unsigned number = 0; number < checked().queries.size(); ++number) {
    const ir::Method &query = checked().queries[number];
    if (!isCallable(query) || isGivenUp(query)) continue;
    std::vector<std::vector<ir::Value>> choices;
    std::size_t combinations = 1;
    for (std::size_t i = 0; i < query.parameters.size(); ++i) {
      const Samples samples(checked(), query, i);
      std::set<ir::Value> values{samples.simple(0), samples.simple(1), samples.simple(2)};
      for (const check::Event &event : story.events)
        for (std::size_t j = 0; j < event.arguments.size(); ++j)
          if (samples.takes(checked().calls[event.call], j)) values.insert(event.arguments[j]);
      choices.emplace_back(values.begin(), values.end());
      combinations = std::min<std::size_t>(combinations * values.size(), 1'000'000);
    }
    Dice dice;
    for (std::size_t n = 0; n < std::min(combinations, probesPerQuery); ++n) {
      Probe &probe = all.emplace_back(Probe{number, {}});
      std::size_t digits = combinations > probesPerQuery ? dice.below(combinations) : n;
      for (const std::vector<ir::Value> &values : choices) {
        probe.arguments.push_back(values[digits % values.size()]);
        digits /= values.size();
      }
    }
  }
  return all;
}

Harness::Reply Trial::differ(unsigned first, unsigned second, std::span<const Probe> asked) {
  std::string command = fmt::format("differ {} {} {} {} {}", first, second, scriptWords({first + 1}),
                                    scriptWords({second + 1}), asked.size());
  for (const Probe &probe : asked)
    command += fmt::format(
        " {} {}", probe.query,
        checked().queries.empty() ? "p0" : dataWords(checked().queries[probe.query], probe.arguments));
  return bench->harness.ask(log, command);
}

Trial::Result Trial::compare(unsigned first, unsigned second) {
  const std::vector<Probe> all = probes();
  if (const Harness::Reply reply = differ(first, second, all); !reply.is("yes") && !reply.death)
    return Result::Fine;
  // One at a time, since a query may disturb the next, or crash.
  for (const Probe &probe : all) {
    const ir::Method *query = checked().queries.empty() ? nullptr : &checked().queries[probe.query];
    if (query && isGivenUp(*query)) continue;
    const Harness::Reply reply = differ(first, second, {&probe, 1});
    if (reply.death && query) noteMishap(*query, *reply.death, &probe);
    // A replica that differs from a replay of itself reads something that we do not control.
    if (!reply.is("yes") || !differ(first, first, {&probe, 1}).is("no") ||
        !differ(second, second, {&probe, 1}).is("no"))
      continue;
    story.outcome = check::Disagreement{
        query ? std::optional(probe.query) : std::nullopt, probe.arguments, textOfWord(reply.words[2]),
        sideOf(first, reply.words[3], reply.words[4]), sideOf(second, reply.words[5], reply.words[6])};
    return Result::Wrong;
  }
  return Result::Fine;
}

void Trial::noteMishap(const ir::Method &method, const check::Failure &failure, const Probe *probe) {
  bench->mishaps[&method] += failure.kind == check::Failure::Kind::Hang ? hangCost : 1;
  if (bench->incident) return;
  story.outcome = check::Failure{failure.kind, failure.what, method.location};
  bench->incident = Incident{history(), probe ? std::optional(probe->query) : std::nullopt,
                             probe ? probe->arguments : std::vector<ir::Value>()};
}

bool Trial::isGivenUp(const ir::Method &method) const { return bench->mishaps[&method] >= mishapLimit; }

check::History Trial::history() const {
  unsigned last = 0;
  for (const check::Step &step : story.steps) last = std::max({last, step.replica, step.from});
  if (const auto *outcome = std::get_if<check::Disagreement>(&story.outcome))
    last = std::max(last, outcome->second.replica);
  check::History told = story;
  told.replicas.resize(last + 1);
  return told;
}

} // namespace crdt::native
