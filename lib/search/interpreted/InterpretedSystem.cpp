#include "search/interpreted/InterpretedSystem.h"

#include "limits/ThreadTime.h"
#include "search/interpreted/Causes.h"
#include "search/interpreted/FieldDifference.h"
#include "search/interpreted/Thresholds.h"

#include <algorithm>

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

} // namespace

InterpretedSystem::InterpretedSystem(const ir::Class &checked, const Limits &limits, WriteSetOracle writeSets)
    : System(checked, Signatures(checked), ValueDomain::fromCode(checked), meterFor(limits), Insight::Full),
      interpreter(checked, limits, meter), footprints(checked), writeSets(std::move(writeSets)),
      replayInterpreter(checked, {limits.nesting, limits.callDepth, limits.loopSteps}),
      replayDeadline(meterFor(limits, timeForLastReplay)),
      cores(interpreter, coreFields(checked, footprints)),
      views(interpreter, viewFields(checked, footprints)), queries(*this, interpreter) {
  for (const ir::Method &each : checked.calls)
    selfApplying.push_back(sendsStates() || footprints.appliesOwnMessage(each));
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

template <class Rerun> void InterpretedSystem::keepSample(const ir::Method &method, Rerun rerun) {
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
  StepResult result{.consulted = ran.consulted, .path = pathOf(ran)};
  if (!ranToItsEnd(ran)) return result;
  result.state = interpreter.intern(ran.state);
  if (!sendsSomething(checked, made.method, ran)) return result;
  result.sent = interpreter.intern(ran.result);
  if (sendsStates()) return result;
  effectors[result.sent] = ran.selector - 1;
  if (!appliesOwnMessage(made.method)) result.path += ran.selector;
  return result;
}

const ir::Method &InterpretedSystem::receiverOf(const Packet &packet) const {
  return checked.hasMerge() ? checked.merges.front() : checked.effectors[effectors.lookup(packet.payload)];
}

interpret::Run InterpretedSystem::interpretDelivery(Handle state, const Packet &packet,
                                                    interpret::Choice choice, interpret::Trace *trace) {
  const interpret::PassedValue argument{interpreter.snapshot(packet.payload),
                                        packet.isState || !sendsStates()};
  return interpreter.run({.method = &receiverOf(packet),
                          .state = interpreter.snapshot(state),
                          .arguments = {&argument, 1},
                          .onDelivery = true,
                          .choice = choice,
                          .trace = trace});
}

StepResult InterpretedSystem::runDelivery(Handle state, const Packet &packet, interpret::Choice choice) {
  keepSample(receiverOf(packet), [this, state, packet] { return traceDelivery(state, packet); });
  const interpret::Run ran = interpretDelivery(state, packet, choice, nullptr);
  return {.state = ran.ending == interpret::Ending::Returned ? interpreter.intern(ran.state) : 0,
          .fails = ran.failed(),
          .consulted = ran.consulted,
          .path = pathOf(ran)};
}

interpret::Trace InterpretedSystem::traceCall(Handle state, const InternedCall &made,
                                              interpret::Choice choice) {
  interpret::Trace trace;
  interpretCall(state, made, choice, &trace);
  return trace;
}

interpret::Trace InterpretedSystem::traceDelivery(Handle state, const Packet &packet) {
  interpret::Trace trace;
  interpretDelivery(state, packet, 0, &trace);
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
  InterpretedPlayer player(checked, footprints, replayInterpreter, writeSets, replayDeadline);
  std::optional<History> history = replay(*this, player, question, witness);
  // A history that needs particular results of the config's pure functions may not be real.
  for (const ir::PureMeaning &rival : ir::rivalMeanings(checked.module)) {
    replayInterpreter.setPureMeaning(rival);
    if (history && !replay(*this, player, question, witness)) history.reset();
  }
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
