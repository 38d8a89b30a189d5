#include "search/interpreted/InterpretedPlayer.h"

#include "search/interpreted/FieldDifference.h"
#include "search/interpreted/MeteredInterpreter.h"
#include "search/interpreted/Projections.h"

#include <algorithm>

namespace crdt::search {

using interpret::Ending;

namespace {

/// Printing a value with a larger snapshot takes long, and nobody could read the text.
constexpr std::size_t largestPrinted = std::size_t{1} << 16U;
constexpr std::string_view tooLargeToPrint = "(too large to show)";

} // namespace

Handle InterpretedPlayer::keep(interpret::Snapshot snapshot, unsigned effector) {
  kept.push_back({std::move(snapshot), effector});
  return static_cast<Handle>(kept.size() - 1);
}

Handle InterpretedPlayer::keepState(interpret::Snapshot snapshot) {
  return states.emplace_back(keep(std::move(snapshot)));
}

interpret::Run InterpretedPlayer::run(interpret::Invocation invocation, std::vector<Reading> &readings) {
  if (deadline.interrupted()) return {.ending = Ending::Limit};
  interpret::Run ran = interpreter.run(invocation);
  for (const auto &[source, value] : ran.readings) readings.push_back({source->text, source->type, value});
  if (ran.walkedUnordered()) {
    invocation.choice ^= 1U;
    const interpret::Run reversed = interpreter.run(invocation);
    dependsOnWalkOrder |=
        reversed.ending != ran.ending || reversed.state != ran.state || reversed.result != ran.result;
  }
  for (const ir::FieldPath &path : footprints.of(*invocation.method).writes)
    dependsOnStatics |= !path.empty() && path.front() != 0 && !invocation.state.empty();
  return ran;
}

interpret::PassedValue InterpretedPlayer::pass(const ir::Value &value, const ir::Type &type) {
  return {kept[keep(interpreter.snapshotOf(value, type))].snapshot};
}

interpret::Run InterpretedPlayer::runWith(const ir::Method &method, Handle state, const Values &values,
                                          interpret::Choice choice, std::vector<Reading> &readings) {
  std::vector<interpret::PassedValue> arguments;
  arguments.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    arguments.push_back(pass(values[i], *method.parameters[i].type));
  return run({.method = &method, .state = kept[state].snapshot, .arguments = arguments, .choice = choice},
             readings);
}

ir::Value InterpretedPlayer::objectIn(Handle state) {
  return interpreter.valueOf(kept[state].snapshot, *checked.state).parts().front();
}

std::string InterpretedPlayer::printed(Handle state) {
  if (kept[state].snapshot.size() > largestPrinted) return std::string(tooLargeToPrint);
  return ir::printValue(objectIn(state), *checked.object());
}

std::string InterpretedPlayer::printedResult(const Task &task, Handle result) {
  if (kept[result].snapshot.size() > largestPrinted) return std::string(tooLargeToPrint);
  const ir::Type &type = *methodOf(checked, task).result;
  return ir::printValue(interpreter.valueOf(kept[result].snapshot, type), type);
}

Handle InterpretedPlayer::construct(const Values &arguments, Seat seat, std::vector<Reading> &readings) {
  interpret::Run ran = runWith(checked.constructor, 0, arguments, seat.choice, readings);
  return ran.ending == Ending::Returned ? keepState(std::move(ran.state)) : 0;
}

std::optional<Player::Played> InterpretedPlayer::call(Handle state, unsigned method, const Values &arguments,
                                                      interpret::Choice choice,
                                                      std::vector<Reading> &readings) {
  const interpret::Run ran = runWith(checked.calls[method], state, arguments, choice, readings);
  if (!ranToItsEnd(ran)) return std::nullopt;
  Played played{.state = keepState(ran.state),
                .threw = ran.ending == Ending::Threw,
                .isVoid = isVoidCall(checked.calls[method], ran)};
  if (!sendsSomething(checked, method, ran)) return played;
  played.effector = checked.style == ir::Style::Operation ? ran.selector - 1 : 0;
  played.sent = keep(ran.result, played.effector);
  return played;
}

std::optional<Player::Played> InterpretedPlayer::receive(Handle state, Handle value, Channel channel,
                                                         interpret::Choice choice,
                                                         std::vector<Reading> &readings) {
  if (channel.kind == Channel::Kind::Message) channel = Channel::of(channel.kind, kept[value].effector);
  const interpret::PassedValue argument{kept[value].snapshot, receiverUnwraps(checked, channel)};
  return playedBy(run({.method = &receiverOf(checked, channel),
                       .state = kept[state].snapshot,
                       .arguments = {&argument, 1},
                       .onDelivery = true,
                       .choice = choice},
                      readings),
                  state);
}

std::optional<Player::Played> InterpretedPlayer::perform(Handle state, const Task &task, Handle input,
                                                         interpret::Choice choice,
                                                         std::vector<Reading> &readings) {
  if (task.kind == Task::Kind::Load) {
    // A load skips promises, but those of the constructor bind its new arguments.
    Values arguments = task.arguments;
    arguments.resize(checked.constructor.parameters.size());
    std::vector<Reading> unused;
    if (runWith(checked.constructor, 0, arguments, choice, unused).ending != Ending::Returned)
      return std::nullopt;
  }
  const std::vector<interpret::PassedValue> arguments =
      argumentsOfTask(checked, task, kept[input].snapshot,
                      [&](const ir::Value &value, const ir::Type &type) { return pass(value, type); });
  const interpret::Run ran = run({.method = &methodOf(checked, task),
                                  .state = kept[state].snapshot,
                                  .arguments = arguments,
                                  .onDelivery = task.kind != Task::Kind::Collect,
                                  .choice = choice},
                                 readings);
  std::optional<Played> played = playedBy(ran, state);
  const bool givesMessage = isOnMessage(task, Task::Kind::Decode);
  if (!played || played->failure || (givesMessage && ran.selector == 0)) return played;
  played->effector = givesMessage ? ran.selector - 1 : 0;
  played->sent = keep(ran.result, played->effector);
  return played;
}

/// For a run in which a throw is a failure.
std::optional<Player::Played> InterpretedPlayer::playedBy(const interpret::Run &ran, Handle state) {
  Played played{.state = ranToItsEnd(ran) ? keepState(ran.state) : state};
  if (ran.ending == Ending::Returned) return played;
  if (!ran.failed()) return std::nullopt;
  const Failure::Kind kind = ran.ending == Ending::Threw      ? Failure::Kind::Throw
                             : ran.ending == Ending::Asserted ? Failure::Kind::Assertion
                                                              : Failure::Kind::Undefined;
  played.failure = Failure{kind, std::string(ran.reason), checked.module.locate(ran.stoppedAt->position)};
  return played;
}

bool InterpretedPlayer::violates(unsigned invariant, Handle state, interpret::Choice choice) {
  std::vector<Reading> readings;
  const interpret::Run ran = runWith(checked.invariants[invariant], state, {}, choice, readings);
  return ran.ending == Ending::Returned && ran.selector == 0;
}

bool InterpretedPlayer::breaks(unsigned postcondition, Handle state, const Values &arguments,
                               interpret::Choice choice) {
  const ir::Postcondition &asked = checked.postconditions[postcondition];
  std::vector<Reading> readings;
  const interpret::Run captured = runWith(asked.capture, state, arguments, choice, readings);
  if (captured.ending != Ending::Returned) return false;
  const interpret::PassedValue values{captured.result};
  const interpret::Run ran =
      run({.method = &asked.holds, .state = captured.state, .arguments = {&values, 1}, .choice = choice},
          readings);
  return ran.ending == Ending::Returned && ran.selector == 0;
}

bool InterpretedPlayer::compareFields(Handle first, Handle second, Disagreement &outcome) {
  const std::optional<FieldDifference> difference =
      differingField(objectIn(first), objectIn(second), *checked.object());
  if (!difference) return false;
  outcome.field = difference->path;
  outcome.first.answer = ir::printValue(difference->first, *difference->type);
  outcome.second.answer = ir::printValue(difference->second, *difference->type);
  return true;
}

bool InterpretedPlayer::compareAnswers(Handle first, Handle second, const Probe &probe,
                                       Disagreement &outcome) {
  if (!probe.query) return false;
  const ir::Method &query = checked.queries[*probe.query];
  const auto ask = [&](Handle state, Disagreement::Side &side, interpret::Choice choice) {
    interpret::Run ran = runWith(query, state, probe.arguments, choice, side.readings);
    if (ran.ending == Ending::Threw) side.answer = "throws " + std::string(ran.reason);
    if (ran.ending == Ending::Returned)
      side.answer = ran.result.size() > largestPrinted
                        ? std::string(tooLargeToPrint)
                        : ir::printValue(interpreter.valueOf(ran.result, *query.result), *query.result);
    return ran;
  };
  const interpret::Run mine = ask(first, outcome.first, probe.first);
  const interpret::Run theirs = ask(second, outcome.second, probe.second);
  if (!ranToItsEnd(mine) || !ranToItsEnd(theirs)) return false;
  if (mine.ending != theirs.ending) return true;
  if (mine.ending == Ending::Threw) return mine.reason != theirs.reason;
  return interpreter.sameAnswer(query, kept[first].snapshot, mine.result, theirs.result) == false;
}

std::optional<History::Outcome> InterpretedPlayer::compare(Handle first, Handle second,
                                                           const Witness &witness) {
  Disagreement outcome{witness.probe.query, witness.probe.arguments, "", {witness.first}, {witness.second}};
  const bool differ = checked.queries.empty() ? compareFields(first, second, outcome)
                                              : compareAnswers(first, second, witness.probe, outcome);
  if (!differ) return std::nullopt;
  return outcome;
}

void InterpretedPlayer::addCaveats(History &history) const {
  history.dependsOnWalkOrder = dependsOnWalkOrder;
  history.dependsOnStatics = dependsOnStatics;
}

bool InterpretedPlayer::appliesOwnMessage(unsigned method) const {
  return footprints.appliesOwnMessage(checked.calls[method]);
}

bool InterpretedPlayer::writesMayMeet(Handle first, Handle second) {
  const ir::Value message = interpreter.valueOf(kept[first].snapshot, *checked.message);
  return writeSets(message, interpreter.valueOf(kept[second].snapshot, *checked.message)).mayMeet;
}

bool InterpretedPlayer::mayBeDeclaredToConflict(Handle first, Handle second) {
  std::set<ir::FieldPath> read;
  for (const ir::Method &conflict : checked.conflicts) addTouched(footprints.of(conflict), read);
  for (; !states.empty(); states.pop_back())
    if (!read.empty() || statics.empty())
      statics.insert(interpreter.keepOnly(kept[states.back()].snapshot, read));
  return deadline.interrupted() || std::ranges::any_of(statics, [&](const interpret::Snapshot &state) {
           return mayDeclareConflict(interpreter, checked, state, kept[first].snapshot,
                                     kept[second].snapshot);
         });
}

} // namespace crdt::search
