#include "native/CompiledPlayer.h"

#include "native/Glue.h"
#include "native/TaskGlue.h"
#include "search/Shrinker.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>

namespace crdt::native {
namespace {

using search::Failure;
using search::Handle;

constexpr unsigned crashCostLimit = 100, hangCost = 50;
/// Copying a state replays the states that it merged, which is exponential at worst.
constexpr std::uint64_t ancestryLimit = 500;

/// What clocks and random sources will give. Each number is that many seconds and nanoseconds, so that it
/// shows in a clock of any period.
std::string scriptWords(std::initializer_list<unsigned> script) {
  std::string words = std::to_string(script.size());
  for (const unsigned seconds : script) words += fmt::format(" {}", std::uint64_t{seconds} * 1'000'000'001);
  return words;
}

/// As in the interpreter, each pair of bits above the lowest picks one reading.
std::string scriptOf(interpret::Choice choice) {
  return scriptWords({(choice >> 1U & 3U) + 1, (choice >> 3U & 3U) + 1});
}

/// `words` holds pairs of a source and a value.
void appendReadings(llvm::ArrayRef<std::string> words, std::vector<search::Reading> &readings) {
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

search::Disagreement::Side sideOf(unsigned replica, const std::string &answer, const std::string &heard) {
  search::Disagreement::Side side{replica, textOfWord(answer), {}};
  const std::string text = textOfWord(heard);
  std::vector<std::string> words;
  for (const llvm::StringRef word : llvm::split(llvm::StringRef(text).trim(), ' '))
    words.push_back(word.str());
  appendReadings(words, side.readings);
  return side;
}

/// `words` holds triples of a field and its two values.
std::vector<search::Loss> lossesIn(llvm::ArrayRef<std::string> words) {
  std::vector<search::Loss> losses;
  for (std::size_t i = 0; i + 2 < words.size(); i += 3)
    losses.push_back({textOfWord(words[i]), textOfWord(words[i + 1]), textOfWord(words[i + 2])});
  return losses;
}

Failure failureByThrow(const std::string &type) {
  if (type == "crdt::runtime::EmptyOptional") return {Failure::Kind::Assertion, "it gives an empty optional"};
  return {Failure::Kind::Throw, type};
}

bool overlap(const ir::FieldPath &a, const ir::FieldPath &b) {
  const auto [first, second] = std::ranges::mismatch(a, b);
  return first == a.end() || second == b.end();
}

} // namespace

interpret::Choice CompiledPlayer::consultedBy(const Readings &readings) {
  if (readings.empty()) return 0;
  return readings.size() == 1 ? 0b00110 : 0b11110;
}

bool CompiledPlayer::isGivenUp(const ir::Method &method) const {
  return purpose == Purpose::Search && compiled.crashCosts[&method] >= crashCostLimit;
}

void CompiledPlayer::noteCrash(const ir::Method &method, const Failure &failure) {
  compiled.crashCosts[&method] += failure.kind == Failure::Kind::Hang ? hangCost : 1;
}

/// For a failure that the search will follow up. A hang takes a second or more, so few fit in a budget.
Failure CompiledPlayer::blame(Failure failure, const ir::Method &method) {
  if (failure.kind == Failure::Kind::Hang) meter.charge(search::shrinkingWork / 2);
  failure.location = method.location;
  return failure;
}

Handle CompiledPlayer::construct(const search::Values &arguments, search::Seat seat, Readings &readings) {
  if (isGivenUp(checked.constructor)) return 0;
  // Each replica reads other values, since a constructor that reads a random source is often drawing an id.
  const Harness::Reply reply =
      log.run({"new", fmt::format("{:d} {} {}", purpose == Purpose::Replay,
                                  dataWords(checked.constructor, arguments), scriptWords({seat.id + 1}))});
  if (reply.death) noteCrash(checked.constructor, *reply.death);
  if (!reply.is("ok")) return 0;
  compiled.constructed = true;
  appendReadings(llvm::ArrayRef(reply.words).drop_front(), readings);
  return log.latest();
}

std::optional<search::Player::Played> CompiledPlayer::call(Handle state, unsigned method,
                                                           const search::Values &arguments, Choice choice,
                                                           Readings &readings) {
  const ir::Method &called = checked.calls[method];
  if (isGivenUp(called)) return std::nullopt;
  const Harness::Reply reply = log.run(
      {.verb = "call",
       .operands = fmt::format("{} {} {} {}", state, method, dataWords(called, arguments), scriptOf(choice)),
       .before = state,
       .ancestry = log.ancestryOf(state) + 1});
  if (reply.death && compiled.seeksCrashWarning)
    return Played{.state = state, .failure = blame(*reply.death, called)};
  if (reply.death) noteCrash(called, *reply.death);
  if (reply.death || reply.is("excluded")) return std::nullopt;
  Played played{.state = log.latest(), .threw = reply.is("threw")};
  appendReadings(llvm::ArrayRef(reply.words).drop_front(reply.is("sent") ? 2 : 1), readings);
  if (!reply.is("sent")) return played;
  played.sent = played.state;
  played.effector = ownEffector(checked, called).value_or(std::stoi(reply.words[1]));
  messages[played.sent] = {method, played.effector};
  return played;
}

std::optional<search::Player::Played> CompiledPlayer::receive(Handle state, Handle value,
                                                              search::Channel channel, Choice choice,
                                                              Readings &readings) {
  const bool isState = channel.kind == search::Channel::Kind::State && !codecOf(checked, channel);
  const std::uint64_t ancestry = log.ancestryOf(state) + 1 + (isState ? log.ancestryOf(value) : 0);
  if (purpose == Purpose::Search && ancestry > ancestryLimit) return std::nullopt;
  const Harness::Reply reply = log.run({.verb = isState ? "merge" : "deliver",
                                        .operands = fmt::format("{} {} {}", state, value, scriptOf(choice)),
                                        .before = state,
                                        .taken = value,
                                        .ancestry = ancestry});
  return playedBy(reply, receiverOf(checked, channel), state, readings);
}

std::optional<search::Player::Played> CompiledPlayer::perform(Handle state, const search::Task &task,
                                                              Handle input, Choice choice,
                                                              Readings &readings) {
  if (task.kind == search::Task::Kind::Load) {
    // A load skips promises, but those of the constructor bind its new arguments.
    search::Values arguments = task.arguments;
    arguments.resize(checked.constructor.parameters.size());
    Readings unused;
    if (search::Signature::of(checked.constructor).takesUniqueValues() &&
        construct(arguments, {}, unused) == 0)
      return std::nullopt;
    state = input; // The harness copies a replica by playing all its life again.
  }
  const std::uint64_t ancestry = log.ancestryOf(state) + 1;
  if (purpose == Purpose::Search && ancestry > ancestryLimit) return std::nullopt;
  const Harness::Reply reply =
      log.run({.verb = "task",
               .operands = taskOperands(checked, task, state, input, scriptOf(choice)),
               .before = state,
               .taken = input,
               .ancestry = ancestry});
  std::optional<Played> played = playedBy(reply, methodOf(checked, task), state, readings);
  if (!played || played->failure) return played;
  played->sent = played->state;
  played->effector = task.channel.index;
  return played;
}

/// For a step in which a throw is a failure.
std::optional<search::Player::Played> CompiledPlayer::playedBy(const Harness::Reply &reply,
                                                               const ir::Method &method, Handle state,
                                                               Readings &readings) {
  if (reply.is("excluded")) return std::nullopt;
  appendReadings(llvm::ArrayRef(reply.words).drop_front(reply.is("failed") ? 2 : 1), readings);
  if (reply.is("ok")) return Played{log.latest()};
  const Failure failure =
      blame(reply.death ? *reply.death : failureByThrow(textOfWord(reply.words[1])), method);
  if (compiled.seeksCrashWarning) return std::nullopt;
  return Played{.state = state, .failure = failure};
}

Harness::Reply CompiledPlayer::differ(Handle first, Handle second, std::span<const search::Probe> probes,
                                      bool sameReadings) {
  std::string command = fmt::format("differ {} {} {} {} {}", first, second, scriptWords({1}),
                                    scriptWords({sameReadings ? 1U : 2U}), probes.size());
  for (const search::Probe &probe : probes)
    command += fmt::format(" {} {}", probe.query.value_or(0),
                           probe.query ? dataWords(checked.queries[*probe.query], probe.arguments) : "p0");
  return log.ask(command, first, second);
}

bool CompiledPlayer::mayDiffer(Handle first, Handle second, std::span<const search::Probe> probes) {
  const Harness::Reply reply = differ(first, second, probes, false);
  return reply.is("yes") || reply.death;
}

std::optional<search::History::Outcome> CompiledPlayer::compare(Handle first, Handle second,
                                                                const search::Witness &witness) {
  const search::Probe &probe = witness.probe;
  const Harness::Reply reply = differ(first, second, {&probe, 1}, false);
  if (reply.death && probe.query) {
    const ir::Method &query = checked.queries[*probe.query];
    if (compiled.seeksCrashWarning) {
      compiled.crashedQuery = probe;
      return blame(*reply.death, query);
    }
    noteCrash(query, *reply.death);
  }
  if (compiled.seeksCrashWarning || !reply.is("yes")) return std::nullopt;
  // A state that differs from a copy of itself reads something that the harness does not control.
  for (const Handle state : {first, second})
    if (!differ(state, state, {&probe, 1}, true).is("no")) return std::nullopt;
  return search::Disagreement{probe.query, probe.arguments, textOfWord(reply.words[2]),
                              sideOf(witness.first, reply.words[3], reply.words[4]),
                              sideOf(witness.second, reply.words[5], reply.words[6])};
}

bool CompiledPlayer::violates(unsigned invariant, Handle state, Choice) {
  return log.ask(fmt::format("holds {} {}", state, invariant), state).is("no");
}

bool CompiledPlayer::breaks(unsigned postcondition, Handle state, const search::Values &arguments,
                            Choice choice) {
  const unsigned method = checked.postconditions[postcondition].call;
  const bool appliesAfter = checked.style == ir::Style::Operation && !appliesOwnMessage(method);
  return log
      .run({.verb = "ensure",
            .operands =
                fmt::format("{} {} {} {} {:d} {}", state, method, dataWords(checked.calls[method], arguments),
                            scriptOf(choice), appliesAfter, postcondition),
            .before = state})
      .is("broken");
}

std::optional<std::vector<search::Loss>> CompiledPlayer::lossesOnWire(search::Channel channel, Handle sent,
                                                                      Handle decoded) {
  const Harness::Reply reply =
      log.ask(fmt::format("lost {} {} {:d}", decoded, sent, channel.kind == search::Channel::Kind::State),
              decoded, sent);
  if (!reply.is("ok")) return std::nullopt;
  return lossesIn(llvm::ArrayRef(reply.words).drop_front());
}

std::vector<search::Loss> CompiledPlayer::lossesInState(Handle was, Handle comesOut, bool withLocalFields) {
  const Harness::Reply reply =
      log.ask(fmt::format("changed {} {} {:d}", was, comesOut, withLocalFields), was, comesOut);
  return lossesIn(llvm::ArrayRef(reply.words).drop_front());
}

std::string CompiledPlayer::printedResult(const search::Task &, Handle result) {
  const Harness::Reply reply = log.ask(fmt::format("result {}", result), result);
  return reply.is("ok") ? textOfWord(reply.words.back()) : "?";
}

std::string CompiledPlayer::printed(Handle state) {
  const Harness::Reply reply = log.ask(fmt::format("show {}", state), state);
  return reply.is("ok") ? textOfWord(reply.words.back()) : "?";
}

bool CompiledPlayer::appliesOwnMessage(unsigned method) const {
  const ir::Method &operation = checked.calls[method];
  return operation.isEffector || compiled.presumedToApply.contains(method) ||
         compiled.footprints.appliesOwnMessage(operation);
}

/// Running an effector does not show what it would write on other states, so whole fields are compared.
bool CompiledPlayer::writesMayMeet(Handle first, Handle second) {
  const auto writesOf = [&](Handle message) {
    const ir::Footprint &footprint = compiled.footprints.of(checked.effectors[messages.at(message).effector]);
    std::set<ir::FieldPath> paths = footprint.writes;
    paths.insert(footprint.subscripts.begin(), footprint.subscripts.end());
    if (footprint.unsupported) paths.emplace();
    return paths;
  };
  const std::set<ir::FieldPath> mine = writesOf(first), theirs = writesOf(second);
  return std::ranges::find_first_of(mine, theirs, overlap) != mine.end();
}

bool CompiledPlayer::mayBeDeclaredToConflict(Handle first, Handle second) {
  // An operation that is its own effector has no message object to pass to a CRDT_CONFLICT method.
  for (const Handle message : {first, second})
    if (checked.calls[messages.at(message).method].isEffector) return !checked.conflicts.empty();
  return !log.ask(fmt::format("conflict {} {}", first, second), first, second).is("no");
}

} // namespace crdt::native
