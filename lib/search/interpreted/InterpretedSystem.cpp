#include "search/interpreted/InterpretedSystem.h"

#include "limits/ThreadTime.h"
#include "search/FreshReadings.h"
#include "search/interpreted/Causes.h"
#include "search/interpreted/FieldDifference.h"
#include "search/interpreted/Thresholds.h"

#include <algorithm>
#include <bit>

namespace crdt::search {
namespace {

/// The work of turning one byte of a snapshot into values.
constexpr std::uint64_t decodingCost = 6;

constexpr std::chrono::milliseconds timeForLastReplay{300};

WorkMeter meterFor(const Limits &limits, std::chrono::milliseconds extraTime = {}) {
  return WorkMeter([cancel = limits.cancel, deadline = threadTime() + limits.time + extraTime] {
    return (cancel && cancel->load()) || threadTime() > deadline;
  });
}

std::uint32_t pathOf(const interpret::Run &ran) {
  return static_cast<std::uint32_t>(ran.path ^ (ran.path >> 32U));
}

bool leavesAnswerOpen(const ir::Footprint &query) { return query.arbitrary || query.unorderedWalk; }

/// Whether a replay with open results goes wrong as the first replay did, whatever those results are.
bool endAlike(const History &first, const History &second) {
  if (first.outcome.index() != second.outcome.index()) return false;
  if (const auto *mine = std::get_if<Failure>(&first.outcome)) {
    const auto &theirs = std::get<Failure>(second.outcome);
    return mine->what == theirs.what && mine->location.line == theirs.location.line;
  }
  if (const auto *mine = std::get_if<Violation>(&first.outcome))
    return std::ranges::equal(mine->departure.asked, std::get<Violation>(second.outcome).departure.asked, {},
                              &Departure::Asked::answer, &Departure::Asked::answer);
  // Answers have been compared by the interpreter, and fields only as values.
  const auto &theirs = std::get<Disagreement>(second.outcome);
  return theirs.query || ir::differBesideOpenResults(theirs.first.answer, theirs.second.answer);
}

} // namespace

InterpretedSystem::InterpretedSystem(const ir::Class &checked, const Limits &limits, WriteSetOracle writeSets,
                                     CommutationOracle modelCallsCommute)
    : System(checked, Signatures(checked), ValueDomain::fromCode(checked), meterFor(limits), Insight::Full),
      interpreter(checked, limits, meter), footprints(checked), limits(limits),
      writeSets(std::move(writeSets)), modelCallsCommute(std::move(modelCallsCommute)),
      replayInterpreter(checked, {limits.nesting, limits.callDepth, limits.loopSteps}),
      replayDeadline(meterFor(limits, timeForLastReplay)),
      cores(interpreter, coreFields(checked, footprints)),
      views(interpreter, viewFields(checked, footprints)), queries(*this, interpreter) {
  for (const ir::Method &each : checked.calls)
    selfApplying.push_back(hasUpdates() || footprints.appliesOwnMessage(each));
  if (checked.model) modelJudge.emplace(*this, interpreter, meter, this->modelCallsCommute);
  someAnswerVaries = std::ranges::any_of(
      checked.queries, [&](const ir::Method &query) { return leavesAnswerOpen(footprints.of(query)); });
}

StepResult InterpretedSystem::runConstructor(const Values &arguments, Seat seat) {
  meter.charge(15 * lookupCost);
  const std::vector<interpret::PassedValue> snapshots =
      interpreter.argumentsFor(checked.constructor, arguments);
  const interpret::Run ran =
      interpreter.run({.method = &checked.constructor, .arguments = snapshots, .choice = seat.choice});
  const Handle state = ran.ending == interpret::Ending::Returned ? interpreter.intern(ran.state) : 0;
  if (firstState == 0) firstState = state;
  return {.state = state, .consulted = ran.consulted};
}

template <class Rerun> void InterpretedSystem::keepSample(const ir::Method &method, const Rerun &rerun) {
  constexpr std::size_t samplesPerMethod = 24;
  if (auto &kept = samples[&method]; kept.size() < samplesPerMethod) kept.emplace_back(rerun);
}

std::vector<ir::Integer> InterpretedSystem::thresholds() {
  std::vector<interpret::Trace> traces;
  for (const auto &[method, reruns] : samples)
    for (const auto &rerun : reruns) traces.push_back(rerun());
  return thresholdsOf(checked.module, traces);
}

interpret::Run InterpretedSystem::interpretCall(Handle state, const InternedCall &made,
                                                interpret::Choice choice, interpret::Trace *trace) {
  const ir::Method &method = checked.calls[made.method];
  if (made.number >= callArguments.size()) callArguments.resize(made.number + 1);
  std::vector<interpret::PassedValue> &arguments = callArguments[made.number];
  if (arguments.empty()) arguments = interpreter.argumentsFor(method, made.values);
  return interpreter.run({.method = &method,
                          .state = interpreter.snapshot(state),
                          .arguments = arguments,
                          .choice = choice,
                          .trace = trace});
}

StepResult InterpretedSystem::runCall(Handle state, const InternedCall &made, interpret::Choice choice) {
  keepSample(checked.calls[made.method],
             [this, state, &made, choice] { return traceCall(state, made, choice); });
  const interpret::Run ran = interpretCall(state, made, choice, nullptr);
  StepResult result{
      .consulted = ran.consulted, .isVoid = isVoidCall(checked.calls[made.method], ran), .path = pathOf(ran)};
  if (!ranToItsEnd(ran)) return result;
  result.state = interpreter.intern(ran.state);
  if (!sendsSomething(checked, made.method, ran)) return result;
  result.sent = interpreter.intern(ran.result);
  result.channel = channelOfCall(checked, made.method, ran.selector - 1);
  if (hasUpdates()) return result;
  effectors[result.sent] = ran.selector - 1;
  if (!appliesOwnMessage(made.method)) result.path += ran.selector;
  return result;
}

/// A decode may give a message for another effector than the one for which it was made.
const ir::Method &InterpretedSystem::receiverOfValue(Handle value, Channel channel) const {
  return channel.kind == Channel::Kind::Message ? checked.effectors[effectors.lookup(value)]
                                                : receiverOf(checked, channel);
}

interpret::Run InterpretedSystem::interpretReceiver(Handle state, Handle value, Channel channel,
                                                    interpret::Choice choice, interpret::Trace *trace) {
  const interpret::PassedValue argument{interpreter.snapshot(value), receiverUnwraps(checked, channel)};
  return interpreter.run({.method = &receiverOfValue(value, channel),
                          .state = interpreter.snapshot(state),
                          .arguments = {&argument, 1},
                          .onDelivery = true,
                          .choice = choice,
                          .trace = trace});
}

/// For a run in which a throw is a failure.
StepResult InterpretedSystem::resultOf(const interpret::Run &ran) {
  return {.state = ran.ending == interpret::Ending::Returned ? interpreter.intern(ran.state) : 0,
          .fails = ran.failed(),
          .consulted = ran.consulted,
          .path = pathOf(ran)};
}

StepResult InterpretedSystem::runReceiver(Handle state, Handle value, Channel channel,
                                          interpret::Choice choice) {
  keepSample(receiverOfValue(value, channel), [this, state, value, channel] {
    interpret::Trace trace;
    interpretReceiver(state, value, channel, 0, &trace);
    return trace;
  });
  return resultOf(interpretReceiver(state, value, channel, choice, nullptr));
}

interpret::Run InterpretedSystem::interpretTask(Handle state, const Task &task, Handle input,
                                                interpret::Choice choice, interpret::Trace *trace) {
  const std::vector<interpret::PassedValue> arguments = argumentsOfTask(
      checked, task, interpreter.snapshot(input),
      [&](const ir::Value &value, const ir::Type &type) { return interpreter.argumentFor(value, type); });
  return interpreter.run({.method = &methodOf(checked, task),
                          .state = interpreter.snapshot(state),
                          .arguments = arguments,
                          .onDelivery = task.kind != Task::Kind::Collect,
                          .choice = choice,
                          .trace = trace});
}

StepResult InterpretedSystem::runTask(Handle state, const Task &task, Handle input,
                                      interpret::Choice choice) {
  keepSample(methodOf(checked, task), [this, state, task, input] {
    interpret::Trace trace;
    interpretTask(state, task, input, 0, &trace);
    return trace;
  });
  const interpret::Run ran = interpretTask(state, task, input, choice, nullptr);
  StepResult result = resultOf(ran);
  const bool givesMessage = isOnMessage(task, Task::Kind::Decode);
  if (result.state == 0 || (givesMessage && ran.selector == 0)) return result;
  result.sent = interpreter.intern(ran.result);
  if (givesMessage) effectors[result.sent] = ran.selector - 1;
  return result;
}

bool InterpretedSystem::runPostcondition(unsigned postcondition, Handle state, const InternedCall &made,
                                         interpret::Choice choice) {
  const ir::Postcondition &asked = checked.postconditions[postcondition];
  const std::vector<interpret::PassedValue> arguments = interpreter.argumentsFor(asked.capture, made.values);
  const interpret::Run captured = interpreter.run({.method = &asked.capture,
                                                   .state = interpreter.snapshot(state),
                                                   .arguments = arguments,
                                                   .choice = choice});
  if (captured.ending != interpret::Ending::Returned) return false;
  const interpret::PassedValue values{captured.result};
  const interpret::Run ran = interpreter.run({.method = &asked.holds,
                                              .state = captured.state,
                                              .arguments = {&values, 1},
                                              .discardsState = true,
                                              .choice = choice});
  return ran.ending == interpret::Ending::Returned && ran.selector == 0;
}

bool InterpretedSystem::departsFromModel(Handle state, EventMask received,
                                         std::span<const EventRecord> events) {
  // A collision of keys would only hide a history, or propose one that the replay refuses.
  state = view(state);
  std::uint64_t key = state;
  const auto mix = [&](std::uint64_t part) { key = std::rotl(key * 0x9e3779b97f4a7c15ULL, 29) + part; };
  for (unsigned i = 0; i < events.size(); ++i) {
    if (!within(maskOf(i), received) || events[i].isVoid) continue;
    mix(memoKey(i, events[i].call->number));
    mix(static_cast<std::uint64_t>(events[i].seen));
    mix(static_cast<std::uint64_t>(events[i].past));
  }
  meter.charge(lookupCost + events.size());
  const auto [place, isNew] = departures.try_emplace((key ^ (key >> 32U)) >> 1U);
  if (isNew) place->second = modelJudge.value().departure(state, received, events).has_value();
  return place->second;
}

std::optional<std::vector<Loss>> InterpretedSystem::lossesOnWire(Channel channel, Handle sent,
                                                                 Handle decoded) {
  const ir::Codec &codec = *codecOf(checked, channel);
  const ir::Type &type = *codec.decode.result;
  const bool isState = channel.kind == Channel::Kind::State;
  const ir::Type &sentType = isState                                  ? *checked.object()
                             : channel.kind == Channel::Kind::Message ? type
                                                                      : *codec.encode.parameters.front().type;
  if (&sentType != &type && (type.name.empty() || sentType.name != type.name)) return std::nullopt;
  const ir::Value was =
      isState ? interpreter.valueOf(sent, *checked.state).held() : interpreter.valueOf(sent, type);
  return lossesBetween(was, interpreter.valueOf(decoded, type), type, false);
}

std::vector<Loss> InterpretedSystem::lossesInState(Handle was, Handle comesOut, bool withLocalFields) {
  const auto objectOf = [&](Handle state) { return interpreter.valueOf(state, *checked.state).held(); };
  return lossesBetween(objectOf(was), objectOf(comesOut), *checked.object(), withLocalFields);
}

interpret::Trace InterpretedSystem::traceCall(Handle state, const InternedCall &made,
                                              interpret::Choice choice) {
  interpret::Trace trace;
  interpretCall(state, made, choice, &trace);
  return trace;
}

interpret::Trace InterpretedSystem::traceDelivery(Handle state, const Packet &packet) {
  interpret::Trace trace;
  const Handle value = codecOf(checked, packet.channel)
                           ? perform(state, {Task::Kind::Decode, packet.channel}, packet.payload, 0).sent
                           : packet.payload;
  if (value != 0) interpretReceiver(state, value, packet.channel, 0, &trace);
  return trace;
}

const ValuePool &InterpretedSystem::partsOf(Handle state) {
  const auto [place, isNew] = pools.try_emplace(state);
  if (isNew) {
    meter.charge(interpreter.snapshot(state).size() * decodingCost);
    place->second.addParts(interpreter.valueOf(state, *checked.state), *checked.state);
  }
  return place->second;
}

/// The values from which to make the arguments of queries.
ValuePool InterpretedSystem::queryPool(Handle first, Handle second, std::span<const EventRecord> events) {
  // Where states often differ and answers never do, far-fetched arguments would take most of the time.
  constexpr std::size_t thoroughAtFirst = 32;
  constexpr std::size_t thoroughOneIn = 16;
  const bool thorough = comparisons() <= thoroughAtFirst || comparisons() % thoroughOneIn == 0;
  ValuePool pool = argumentsOf(events);
  pool.addAll(partsOf(first));
  pool.addAll(partsOf(second));
  meter.charge(pool.size() * pool.size());
  if (thorough) {
    pool.addNeighbours();
    pool.addAll(domain.likely());
    return pool;
  }
  // Queries seldom take clock values. But a clock may also be the id of what its call made, so the latest
  // stays.
  for (const EventRecord &event : events.first(events.size() - (events.empty() ? 0 : 1)))
    for (const unsigned clock : event.call->clocks) pool.remove(event.call->values[clock]);
  return pool;
}

std::optional<Probe> InterpretedSystem::findProbe(Handle first, Handle second,
                                                  std::span<const EventRecord> events) {
  if (meter.isOutOfTime()) return std::nullopt;
  if (checked.queries.empty()) {
    meter.charge(interpreter.snapshot(first).size() * decodingCost);
    const auto objectOf = [&](Handle state) { return interpreter.valueOf(state, *checked.state).held(); };
    if (!differingField(objectOf(first), objectOf(second), *checked.object())) return std::nullopt;
    return Probe{};
  }
  const bool takeArguments =
      std::ranges::any_of(checked.queries, [](const ir::Method &query) { return !query.parameters.empty(); });
  const ValuePool pool = takeArguments ? queryPool(first, second, events) : ValuePool();
  // A state is compared with itself only to see whether its answers vary, which a few arguments show.
  const std::size_t limit = first == second ? 8 : 160;
  for (unsigned query = 0; query < checked.queries.size(); ++query) {
    if (first == second && !leavesAnswerOpen(footprints.of(checked.queries[query]))) continue;
    for (const Values &arguments : queryArguments(query, pool, limit))
      if (std::optional<Probe> probe = queries.tellApart(first, second, query, arguments)) return probe;
  }
  return std::nullopt;
}

std::optional<interpret::Choice> InterpretedSystem::findViolation(unsigned invariant, Handle state) {
  std::optional<interpret::Choice> found;
  interpret::forEachChoice(interpret::everyChoice, [&](interpret::Choice choice) {
    const interpret::Run ran = interpreter.run({.method = &checked.invariants[invariant],
                                                .state = interpreter.snapshot(state),
                                                .discardsState = true,
                                                .choice = choice});
    if (!found && ran.ending == interpret::Ending::Returned && ran.selector == 0) found = choice;
    return ran.consulted;
  });
  return found;
}

bool InterpretedSystem::compareWriteSets(Handle first, Handle second) {
  constexpr std::uint64_t callCost = 2000, solverCost = 10;
  const ir::Value message = interpreter.valueOf(first, *checked.message);
  const WriteSetAnswer answer = writeSets(message, interpreter.valueOf(second, *checked.message));
  meter.charge(callCost + solverCost * answer.solverWork);
  return answer.mayMeet;
}

bool InterpretedSystem::runConflictMethods(Handle first, Handle second) {
  return mayDeclareConflict(interpreter, checked, interpreter.snapshot(firstState),
                            interpreter.snapshot(first), interpreter.snapshot(second));
}

std::optional<History> InterpretedSystem::confirm(const Question &question, const Witness &witness) {
  const WriteSetOracle openWriteSets = [&](const ir::Value &first, const ir::Value &second) {
    return ir::holdsOpenResult(first) || ir::holdsOpenResult(second) ? WriteSetAnswer{true}
                                                                     : writeSets(first, second);
  };
  const auto replayUnder = [&](const ir::PureMeaning &meaning) {
    const auto judgeAfresh = [&](std::string_view state, EventMask received,
                                 std::span<const EventRecord> events) {
      MeteredInterpreter fresh(checked, limits, replayDeadline, meaning);
      return ModelJudge(*this, fresh, replayDeadline, modelCallsCommute)
          .departure(fresh.intern(state), received, events);
    };
    replayInterpreter.setPureMeaning(meaning);
    InterpretedPlayer player(checked, footprints, replayInterpreter, openWriteSets, judgeAfresh,
                             replayDeadline);
    return replay(*this, player, question, witness);
  };
  std::optional<History> history = replayUnder({});
  if (history && !hasOnlyFreshReadings(checked, *history)) return std::nullopt;
  if (!history || !ir::callsPureFunction(checked.module)) return history;
  // A history that needs particular results of the config's pure functions may not be real.
  constexpr unsigned mostReplays = 5000;
  ir::OpenResults open;
  unsigned replays = 0;
  do {
    const std::optional<History> other = ++replays <= mostReplays ? replayUnder({&open}) : std::nullopt;
    if (!other || !endAlike(*history, *other)) history.reset();
  } while (history && open.next());
  replayInterpreter.setPureMeaning({});
  return history;
}

std::optional<Cause> InterpretedSystem::causeOf(const Question &question, const Witness &witness) {
  if (meter.interrupted()) return std::nullopt;
  std::optional<Cause> cause = findCause(*this, question, witness);
  // An experiment that the time limit cut short may have pointed anywhere.
  return meter.interrupted() ? std::nullopt : cause;
}

} // namespace crdt::search
