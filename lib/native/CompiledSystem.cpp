#include "native/CompiledSystem.h"

#include "native/Signatures.h"

#include <algorithm>

namespace crdt::native {
namespace {

search::StepResult resultOf(const std::optional<search::Player::Played> &played,
                            const CompiledPlayer::Readings &readings) {
  if (!played) return {};
  return {.state = played->failure ? 0 : played->state,
          .sent = played->sent,
          .fails = played->failure.has_value(),
          .consulted = CompiledPlayer::consultedBy(readings),
          .isVoid = played->threw};
}

std::string outcomeText(const search::History &history) {
  if (const auto *failure = std::get_if<search::Failure>(&history.outcome)) return failure->what;
  const auto *answers = std::get_if<search::Disagreement>(&history.outcome);
  return answers ? answers->first.answer + '\n' + answers->second.answer : "";
}

bool hangs(const search::History &history) {
  const auto *failure = std::get_if<search::Failure>(&history.outcome);
  return failure && failure->kind == search::Failure::Kind::Hang;
}

bool holdsLargeNumber(const ir::Value &value) {
  constexpr ir::Integer largestModest = 1000;
  if (value.isInteger()) return value.integer() > largestModest || value.integer() < -largestModest;
  return value.hasParts() && std::ranges::any_of(value.parts(), holdsLargeNumber);
}

/// A large number may cost sound code more time or memory than the harness allows.
bool mayBeMerelyExhausted(const search::History &history) {
  const auto *failure = std::get_if<search::Failure>(&history.outcome);
  if (!failure ||
      (failure->kind != search::Failure::Kind::Hang && failure->kind != search::Failure::Kind::Crash))
    return false;
  const auto passesOne = [](const auto &call) {
    return std::ranges::any_of(call.arguments, holdsLargeNumber);
  };
  return std::ranges::any_of(history.events, passesOne) || std::ranges::any_of(history.replicas, passesOne) ||
         std::ranges::any_of(history.steps, passesOne);
}

} // namespace

CompiledSystem::CompiledSystem(CompiledClass &compiled, search::WorkMeter workMeter)
    : System(compiled.checked, signaturesOf(compiled.checked), search::ValueDomain::modest(compiled.checked),
             std::move(workMeter), Insight::BlackBox),
      compiled(compiled), player(compiled, meter, CompiledPlayer::Purpose::Search) {}

search::StepResult CompiledSystem::runConstructor(const search::Values &arguments, search::Seat seat) {
  if (const auto known = sharedBirths.find(arguments); known != sharedBirths.end()) return {known->second};
  if (meter.interrupted()) return {};
  CompiledPlayer::Readings readings;
  const Handle state = player.construct(arguments, seat, readings);
  if (state != 0 && readings.empty()) sharedBirths[arguments] = state;
  return {state};
}

search::StepResult CompiledSystem::runCall(Handle state, const search::InternedCall &made, Choice choice) {
  if (meter.interrupted()) return {};
  CompiledPlayer::Readings readings;
  const std::optional<search::Player::Played> played =
      player.call(state, made.method, made.values, choice, readings);
  search::StepResult result = resultOf(played, readings);
  if (played) result.channel = search::channelOfCall(checked, made.method, played->effector);
  return result;
}

search::StepResult CompiledSystem::runReceiver(Handle state, Handle value, search::Channel channel,
                                               Choice choice) {
  if (meter.interrupted()) return {};
  CompiledPlayer::Readings readings;
  return resultOf(player.receive(state, value, channel, choice, readings), readings);
}

search::StepResult CompiledSystem::runTask(Handle state, const search::Task &task, Handle input,
                                           Choice choice) {
  if (meter.interrupted()) return {};
  CompiledPlayer::Readings readings;
  return resultOf(player.perform(state, task, input, choice, readings), readings);
}

std::optional<search::Probe> CompiledSystem::findProbe(Handle first, Handle second,
                                                       std::span<const search::EventRecord> events) {
  constexpr std::size_t probesPerQuery = 24;
  search::ValuePool pool = argumentsOf(events);
  pool.add(ir::Value::ofInteger(0), ir::Kind::Int);
  std::vector<search::Probe> asked(checked.queries.empty() ? 1 : 0);
  for (unsigned query = 0; query < checked.queries.size(); ++query)
    if (!player.isGivenUp(checked.queries[query]))
      for (search::Values &arguments : queryArguments(query, pool, probesPerQuery))
        asked.push_back({query, std::move(arguments)});
  if (meter.interrupted() || !player.mayDiffer(first, second, asked)) return std::nullopt;
  // One at a time, since a query may disturb the next, or crash.
  for (const search::Probe &probe : asked) {
    if (probe.query && player.isGivenUp(checked.queries[*probe.query])) continue;
    if (player.compare(first, second, {.probe = probe})) return probe;
  }
  return std::nullopt;
}

std::optional<interpret::Choice> CompiledSystem::findViolation(unsigned invariant, Handle state) {
  if (meter.interrupted() || !player.violates(invariant, state, 0)) return std::nullopt;
  return 0;
}

/// Replays twice in one new process: the second time shows up a class that keeps something in a static.
std::optional<search::History> CompiledSystem::confirm(const search::Question &question,
                                                       const search::Witness &witness) {
  const auto replayOnce = [&] {
    CompiledPlayer exact(compiled, meter, CompiledPlayer::Purpose::Replay);
    return search::replay(*this, exact, question, witness);
  };
  compiled.harness.restart();
  std::optional<search::History> history = replayOnce();
  if (history && checked.firstLifeMethod() && mayBeMerelyExhausted(*history)) history.reset();
  if (history && !hangs(*history)) {
    const std::optional<search::History> again = replayOnce();
    if (!again || outcomeText(*again) != outcomeText(*history)) history.reset();
  }
  // The replays gave their own states the numbers that the search uses.
  compiled.harness.restart();
  return history;
}

} // namespace crdt::native
