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
    dependsOnStatics |= !path.empty() && path.front() != 0 && invocation.method != &checked.constructor;
  return ran;
}

interpret::Run InterpretedPlayer::runWith(const ir::Method &method, Handle state, const Values &values,
                                          interpret::Choice choice, std::vector<Reading> &readings) {
  std::vector<interpret::PassedValue> arguments;
  arguments.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    arguments.push_back({kept[keep(interpreter.snapshotOf(values[i], *method.parameters[i].type))].snapshot});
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

Handle InterpretedPlayer::construct(const Values &arguments, Seat seat, std::vector<Reading> &readings) {
  interpret::Run ran = runWith(checked.constructor, 0, arguments, seat.choice, readings);
  return ran.ending == Ending::Returned ? keepState(std::move(ran.state)) : 0;
}

std::optional<Player::Played> InterpretedPlayer::call(Handle state, unsigned method, const Values &arguments,
                                                      interpret::Choice choice,
                                                      std::vector<Reading> &readings) {
  const interpret::Run ran = runWith(checked.calls[method], state, arguments, choice, readings);
  if (!ranToItsEnd(ran)) return std::nullopt;
  Played played{.state = keepState(ran.state), .threw = ran.ending == Ending::Threw};
  if (!sendsSomething(checked, method, ran)) return played;
  played.effector = checked.hasMerge() ? 0 : ran.selector - 1;
  played.sent = keep(ran.result, played.effector);
  return played;
}

std::optional<Player::Played> InterpretedPlayer::receive(Handle state, Handle payload, bool isState,
                                                         interpret::Choice choice,
                                                         std::vector<Reading> &readings) {
  const interpret::PassedValue argument{kept[payload].snapshot, isState || !checked.hasMerge()};
  const interpret::Run ran = run(
      {.method = checked.hasMerge() ? &checked.merges.front() : &checked.effectors[kept[payload].effector],
       .state = kept[state].snapshot,
       .arguments = {&argument, 1},
       .onDelivery = true,
       .choice = choice},
      readings);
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
