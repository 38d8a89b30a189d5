#include "search/Machine.h"

#include "limits/ThreadTime.h"
#include "search/Fields.h"

#include <algorithm>

namespace crdt::check {
namespace {

/// What these cost beyond the interpreter's own count, in its units.
constexpr std::uint64_t runOverhead = 60;
constexpr std::uint64_t lookupCost = 2;

std::uint64_t keyOf(std::uint32_t first, std::uint32_t second, unsigned small = 0) {
  // The map's hash looks at the low bits, so they must depend on all three. An odd factor loses nothing.
  const std::uint64_t key =
      (std::uint64_t{first} << 36U | std::uint64_t{second} << 8U | small) * 0x9e3779b97f4a7c15ULL;
  return key ^ (key >> 32U);
}

std::string describeLimit(const interpret::Run &ran, const Limits &limits) {
  if (ran.reason == "loop steps")
    return "more than " + std::to_string(limits.loopSteps) + " loop steps in one call";
  if (ran.reason == "call depth") return "a call depth of more than " + std::to_string(limits.callDepth);
  if (ran.reason == "nesting") return "nesting more than " + std::to_string(limits.nesting) + " deep";
  return ran.reason == "steps" ? "too many steps in one call" : "too much memory in one call";
}

bool takesId(const ir::Method &method) {
  return std::ranges::any_of(method.parameters,
                             [](const ir::Parameter &each) { return each.role == ir::Role::ReplicaId; });
}

void addSharedFields(const ir::Type &type, ir::FieldPath &path, std::set<ir::FieldPath> &fields) {
  if (type.kind != ir::Kind::Record) fields.insert(path);
  for (unsigned i = 0; type.kind == ir::Kind::Record && i < type.fields.size(); ++i) {
    path.push_back(i);
    if (!type.fields[i].local) addSharedFields(*type.fields[i].type, path, fields);
    path.pop_back();
  }
}

void noteUnique(Arguments &arguments, const ir::Method &method) {
  for (unsigned i = 0; i < method.parameters.size(); ++i) {
    const ir::Parameter &parameter = method.parameters[i];
    if (parameter.role != ir::Role::Fresh && parameter.role != ir::Role::Clock) continue;
    arguments.unique.push_back(i);
    if (parameter.role == ir::Role::Clock) arguments.clocks.push_back(i);
    const int sign = arguments.values[i].compare(ir::zeroOf(*parameter.type));
    if (sign == 0 || (sign < 0 && parameter.role == ir::Role::Clock)) arguments.coherent = false;
    for (unsigned other = 0; other < method.parameters.size(); ++other)
      if (other != i && mentions(arguments.values[other], arguments.values[i])) arguments.coherent = false;
  }
}

bool usesUniqueValueOf(const Arguments &user, const Arguments &owner) {
  for (const unsigned index : owner.unique)
    for (const ir::Value &value : user.values)
      if (mentions(value, owner.values[index])) return true;
  return false;
}

bool clocksRise(const Arguments &earlier, const Arguments &later) {
  for (const unsigned before : earlier.clocks)
    for (const unsigned after : later.clocks)
      if (earlier.values[before].compare(later.values[after]) >= 0) return false;
  return true;
}

} // namespace

Machine::Machine(const ir::Class &checked, const Limits &limits, prove::Prover &prover)
    : checked(checked), footprints(checked), domain(checked), limits(limits), prover(prover),
      deadline(threadTime() + limits.time), snapshots(1) {
  engine.emplace(checked, interpret::RunLimits{limits.nesting, limits.callDepth, limits.loopSteps});
  hasIds = takesId(checked.constructor) || std::ranges::any_of(checked.calls, takesId);
  for (const ir::Method &each : checked.calls)
    selfApplying.push_back(sendsStates() || footprints.appliesOwnMessage(each));
  findCoreAndView();
}

void Machine::findCoreAndView() {
  const auto addTouched = [](const ir::Footprint &footprint, std::set<ir::FieldPath> &fields) {
    for (const auto *paths : {&footprint.reads, &footprint.writes, &footprint.subscripts})
      fields.insert(paths->begin(), paths->end());
  };
  ir::FieldPath object{0};
  if (checked.queries.empty()) addSharedFields(*checked.object(), object, viewFields);
  for (const ir::Method &query : checked.queries) {
    const ir::Footprint &footprint = footprints.of(query);
    addTouched(footprint, viewFields);
    answersVary = answersVary || footprint.arbitrary || footprint.unorderedWalk;
  }
  coreFields = viewFields;
  for (const ir::Method &invariant : checked.invariants) addTouched(footprints.of(invariant), coreFields);
  for (const ir::Method &effector : checked.effectors) addTouched(footprints.of(effector), coreFields);
  if (checked.merge) addTouched(footprints.ofMergeOnBothSides(), coreFields);
}

bool Machine::interrupted() {
  stopped = stopped || (limits.cancel && limits.cancel->load()) || threadTime() > deadline;
  return stopped;
}

bool Machine::spent(std::uint64_t limit) {
  constexpr std::uint64_t pollInterval = 50'000;
  const std::uint64_t done = work();
  if (done >= nextPoll && !interrupted()) nextPoll = done + pollInterval;
  return stopped || done >= limit;
}

Id Machine::intern(std::string_view bytes) {
  charge(bytes.size() / 4);
  if (const Id known = ids.lookup(bytes)) return known;
  const llvm::StringRef kept = llvm::StringRef(bytes).copy(storage);
  snapshots.push_back({kept});
  return ids[kept] = static_cast<Id>(snapshots.size() - 1);
}

interpret::Run Machine::run(const interpret::Invocation &invocation) {
  charge(runOverhead);
  interpret::Run ran = engine->run(invocation);
  if (ran.ending != interpret::Ending::Limit || firstLimit) return ran;
  firstLimit =
      prove::Obstacle{prove::Obstacle::Kind::Limit,
                      describeLimit(ran, limits),
                      {invocation.method->name},
                      ran.stoppedAt ? checked.module.locate(ran.stoppedAt->position) : ir::Location{}};
  if (firstLimit->location.line == 0) firstLimit->location = invocation.method->location;
  // More runs like it would use up the budget, and leave none for the paths that end.
  constexpr std::uint64_t fewSteps = 1000;
  charge(engine->work());
  engine.emplace(
      checked, interpret::RunLimits{limits.nesting, limits.callDepth, std::min(limits.loopSteps, fewSteps)});
  return ran;
}

bool Machine::fillIds(const ir::Method &method, unsigned id, Values &arguments) const {
  for (std::size_t i = 0; i < method.parameters.size(); ++i) {
    if (method.parameters[i].role != ir::Role::ReplicaId) continue;
    std::optional<ir::Value> value = domain.id(*method.parameters[i].type, id);
    if (!value) return false;
    arguments[i] = std::move(*value);
  }
  return true;
}

const Arguments &Machine::internArguments(Tuples &known, const ir::Method &method, unsigned index,
                                          const Values &values) {
  charge(runOverhead / 2);
  const auto [place, isNew] = known.try_emplace({index, values});
  Arguments &arguments = place->second;
  if (!isNew) return arguments;
  arguments = {static_cast<std::uint32_t>(known.size()), index, values};
  for (std::size_t i = 0; i < values.size(); ++i)
    arguments.snapshots.push_back(
        {snapshot(intern(engine->snapshotOf(values[i], *method.parameters[i].type)))});
  noteUnique(arguments, method);
  Values unique;
  for (const unsigned each : arguments.unique) unique.push_back(values[each]);
  arguments.uniqueNumber = uniqueNumbers.try_emplace(std::move(unique), uniqueNumbers.size()).first->second;
  return arguments;
}

const Arguments &Machine::argumentsOf(unsigned call, const Values &values) {
  return internArguments(callArguments, checked.calls[call], call, values);
}

Transition Machine::construct(const Values &settings, Seat seat) {
  charge(5 * lookupCost);
  const auto [place, isNew] = births.try_emplace({seat.id, seat.choice, settings});
  if (!isNew) return place->second;
  Values values = settings;
  if (!fillIds(checked.constructor, seat.id, values)) return {};
  Tuples unshared;
  const Arguments &arguments = internArguments(unshared, checked.constructor, 0, values);
  const interpret::Run ran =
      run({.method = &checked.constructor, .arguments = arguments.snapshots, .choice = seat.choice});
  return place->second = {.state = ran.ending == interpret::Ending::Returned ? intern(ran.state) : 0,
                          .consulted = ran.consulted};
}

Transition Machine::runCall(Id state, const Arguments &arguments, interpret::Choice choice) {
  const ir::Method &method = checked.calls[arguments.call];
  const interpret::Run ran =
      run({.method = &method, .state = snapshot(state), .arguments = arguments.snapshots, .choice = choice});
  Transition result{.consulted = ran.consulted,
                    .path = static_cast<std::uint32_t>(ran.path ^ (ran.path >> 32U))};
  if (ran.ending > interpret::Ending::Threw) return result;
  result.state = intern(ran.state);
  if (ran.ending == interpret::Ending::Threw || (sendsStates() ? !method.returnsDelta : ran.selector == 0))
    return result;
  result.sent = intern(ran.result);
  if (!sendsStates()) snapshots[result.sent].alternative = ran.selector;
  if (selfApplying[arguments.call]) return result;
  const Transition applied = deliver(result.state, {result.sent}, choice);
  result.state = applied.state;
  result.fails = applied.fails;
  result.consulted |= applied.consulted;
  result.path = result.path * 31 + applied.path + ran.selector;
  return result;
}

Transition Machine::call(Id state, const Arguments &arguments, interpret::Choice choice) {
  charge(lookupCost);
  const std::uint64_t key = keyOf(state, arguments.number, choice);
  if (const auto known = calls.find(key); known != calls.end()) return known->second;
  return calls[key] = runCall(state, arguments, choice);
}

interpret::Invocation Machine::deliveryOf(Id state, const Packet &packet,
                                          interpret::PassedValue &argument) const {
  argument = {snapshot(packet.snapshot), packet.isState || !sendsStates()};
  const ir::Method &method =
      checked.merge ? *checked.merge : checked.effectors[snapshots[packet.snapshot].alternative - 1];
  return {.method = &method, .state = snapshot(state), .arguments = {&argument, 1}, .onDelivery = true};
}

Transition Machine::deliver(Id state, const Packet &packet, interpret::Choice choice) {
  charge(lookupCost);
  const auto [place, isNew] =
      deliveries.try_emplace(keyOf(state, packet.snapshot, choice * 2U + (packet.isState ? 1 : 0)));
  if (!isNew) return place->second;
  interpret::PassedValue argument;
  interpret::Invocation invocation = deliveryOf(state, packet, argument);
  invocation.choice = choice;
  const interpret::Run ran = run(invocation);
  return place->second = {.state = ran.ending == interpret::Ending::Returned ? intern(ran.state) : 0,
                          .fails = ran.failed(),
                          .consulted = ran.consulted,
                          .path = static_cast<std::uint32_t>(ran.path ^ (ran.path >> 32U))};
}

Id Machine::project(Id state, const std::set<ir::FieldPath> &fields) {
  charge(runOverhead / 2);
  return intern(engine->keepOnly(snapshot(state), fields));
}

Id Machine::core(Id state) {
  if (snapshots[state].core == 0) {
    const Id kept = project(state, coreFields);
    snapshots[state].core = snapshots[kept].core = kept;
  }
  return snapshots[state].core;
}

Id Machine::view(Id state) {
  if (snapshots[state].view == 0) {
    const Id kept = project(state, viewFields);
    snapshots[state].view = snapshots[kept].view = kept;
  }
  return snapshots[state].view;
}

const Pool &Machine::partsOf(Id state) {
  const auto [place, isNew] = pools.try_emplace(state);
  if (isNew) {
    charge(snapshot(state).size() * 6);
    place->second.addParts(engine->valueOf(snapshot(state), *checked.state), *checked.state);
  }
  return place->second;
}

Machine::Answer Machine::ask(Id state, const Arguments &arguments, interpret::Choice choice) {
  charge(lookupCost);
  const auto [place, isNew] = answers.try_emplace(keyOf(state, arguments.number, choice));
  if (!isNew) return place->second;
  const interpret::Run ran = run({.method = &checked.queries[arguments.call],
                                  .state = snapshot(state),
                                  .arguments = arguments.snapshots,
                                  .discardsState = true,
                                  .choice = choice});
  const bool threw = ran.ending == interpret::Ending::Threw;
  return place->second = {ran.ending > interpret::Ending::Threw ? 0 : intern(threw ? ran.reason : ran.result),
                          threw, ran.consulted};
}

std::optional<Probe> Machine::compareAnswers(Id first, Id second, const Arguments &arguments) {
  std::optional<Probe> found;
  const auto differ = [&](const Answer &mine, const Answer &theirs) {
    if (mine.result == 0 || theirs.result == 0 || mine.result == theirs.result) return false;
    if (mine.threw || theirs.threw) return true;
    const ir::Method &query = checked.queries[arguments.call];
    return engine->sameAnswer(query, snapshot(first), snapshot(mine.result), snapshot(theirs.result)) ==
           false;
  };
  interpret::forEachChoice(interpret::everyChoice, [&](interpret::Choice myChoice) {
    const Answer mine = ask(first, arguments, myChoice);
    interpret::forEachChoice(interpret::usualChoices, [&](interpret::Choice theirChoice) {
      const Answer theirs = ask(second, arguments, theirChoice);
      if (!found && differ(mine, theirs))
        found = Probe{arguments.call, arguments.values, myChoice, theirChoice};
      return theirs.consulted;
    });
    return mine.consulted;
  });
  return found;
}

Pool Machine::queryPool(Id first, Id second, std::span<const Occurrence> events) {
  // Where states often differ and answers never do, far-fetched arguments would take most of the time.
  constexpr std::size_t thoroughAtFirst = 32;
  constexpr std::size_t thoroughOneIn = 16;
  const bool thorough = differences.size() <= thoroughAtFirst || differences.size() % thoroughOneIn == 0;
  Pool pool;
  for (const Occurrence &event : events)
    for (std::size_t i = 0; i < event.arguments->values.size(); ++i)
      pool.addParts(event.arguments->values[i], *checked.calls[event.arguments->call].parameters[i].type);
  pool.addAll(partsOf(first));
  pool.addAll(partsOf(second));
  charge(pool.size() * pool.size());
  if (thorough) {
    pool.addNeighbours();
    pool.addAll(domain.likely());
    return pool;
  }
  // A clock may also be the id of what its call made, so the latest one stays.
  for (const Occurrence &event : events.first(events.size() - (events.empty() ? 0 : 1)))
    for (const unsigned clock : event.arguments->clocks) pool.remove(event.arguments->values[clock]);
  return pool;
}

std::optional<Probe> Machine::findProbe(Id first, Id second, std::span<const Occurrence> events) {
  if (checked.queries.empty()) {
    charge(snapshot(first).size() * 6);
    const auto objectOf = [&](Id state) { return engine->valueOf(snapshot(state), *checked.state).held(); };
    return differingField(objectOf(first), objectOf(second), *checked.object()) ? std::optional(Probe{})
                                                                                : std::nullopt;
  }
  const bool takeArguments =
      std::ranges::any_of(checked.queries, [](const ir::Method &query) { return !query.parameters.empty(); });
  const Pool pool = takeArguments ? queryPool(first, second, events) : Pool();
  // One state is asked only to see whether its answers vary, which few arguments show.
  const std::size_t limit = first == second ? 8 : 160;
  for (unsigned index = 0; index < checked.queries.size(); ++index) {
    const ir::Method &query = checked.queries[index];
    if (first == second && !footprints.of(query).arbitrary && !footprints.of(query).unorderedWalk) continue;
    std::vector<Values> lists;
    for (const ir::Parameter &parameter : query.parameters)
      lists.push_back(valuesOf(*parameter.type, pool, limit));
    for (const Values &values : combinations(lists, limit))
      if (auto probe = compareAnswers(first, second, internArguments(queryArguments, query, index, values)))
        return probe;
  }
  return std::nullopt;
}

const Probe *Machine::difference(Id first, Id second, std::span<const Occurrence> events) {
  if (first == second && !answersVary) return nullptr;
  first = view(first);
  second = view(second);
  if (first == second && !answersVary) return nullptr;
  charge(lookupCost);
  const auto [place, isNew] = differences.try_emplace(keyOf(first, second));
  if (isNew)
    if (std::optional<Probe> probe = findProbe(first, second, events))
      place->second = &probes.emplace_back(std::move(*probe));
  return place->second;
}

std::optional<interpret::Choice> Machine::violation(unsigned invariant, Id state) {
  charge(lookupCost);
  const auto [place, isNew] = violations.try_emplace(keyOf(state, invariant));
  std::optional<interpret::Choice> &found = place->second;
  if (!isNew) return found;
  interpret::forEachChoice(interpret::everyChoice, [&](interpret::Choice choice) {
    const interpret::Run ran = run({.method = &checked.invariants[invariant],
                                    .state = snapshot(state),
                                    .discardsState = true,
                                    .choice = choice});
    if (!found && ran.ending == interpret::Ending::Returned && ran.selector == 0) found = choice;
    return ran.consulted;
  });
  return found;
}

bool Machine::writesMayMeet(Id first, Id second) {
  constexpr std::uint64_t callCost = 2000, solverCost = 10;
  const auto [place, isNew] = meetings.try_emplace(keyOf(std::min(first, second), std::max(first, second)));
  if (!isNew) return place->second;
  const std::uint64_t before = prover.solverWork();
  const ir::Value message = engine->valueOf(snapshot(first), *checked.message);
  place->second = prover.writesMayMeet(message, engine->valueOf(snapshot(second), *checked.message));
  charge(callCost + solverCost * (prover.solverWork() - before));
  return place->second;
}

bool Machine::declaredConflict(Id first, Id second) {
  const auto [place, isNew] = declaredConflicts.try_emplace(keyOf(first, second));
  if (!isNew) return place->second;
  const std::array<interpret::PassedValue, 2> messages{{{snapshot(first)}, {snapshot(second)}}};
  return place->second = std::ranges::any_of(checked.conflicts, [&](const ir::Method &conflict) {
           const interpret::Run ran =
               run({.method = &conflict, .arguments = messages, .onDelivery = true, .discardsState = true});
           return !ran.surelyFalse();
         });
}

bool Machine::keysMeet(const ir::Coordination &coordination, const Arguments &first,
                       const Arguments &second) const {
  for (const auto &[myCall, mine] : coordination.keys)
    for (const auto &[theirCall, theirs] : coordination.keys)
      if (myCall == first.call && theirCall == second.call && first.values[mine] == second.values[theirs] &&
          checked.calls[myCall].parameters[mine].type->name ==
              checked.calls[theirCall].parameters[theirs].type->name)
        return true;
  return false;
}

bool Machine::mayConflict(const Question &question, const Occurrence &first, const Occurrence &second) {
  const ir::Coordination &coordination = question.coordination;
  const unsigned mine = first.arguments->call;
  const unsigned theirs = second.arguments->call;
  if (sendsStates()) return question.policy.conflict != ir::Conflict::Never;
  if (first.sent == 0 || second.sent == 0) return false;
  switch (question.policy.conflict) {
  case ir::Conflict::Never: return false;
  case ir::Conflict::BothRed: return coordination.red.contains(mine) && coordination.red.contains(theirs);
  case ir::Conflict::SyncedWrites:
    if (!coordination.sync.contains(std::minmax(mine, theirs))) return false;
    [[fallthrough]];
  case ir::Conflict::Writes:
    return keysMeet(coordination, *first.arguments, *second.arguments) ||
           writesMayMeet(first.sent, second.sent);
  case ir::Conflict::Declared:
    return declaredConflict(first.sent, second.sent) || declaredConflict(second.sent, first.sent);
  case ir::Conflict::Always: break;
  }
  return true;
}

bool admitArguments(Occurrence &event, std::span<const Occurrence> earlier) {
  event.past = event.seen;
  for (std::size_t i = 0; i < earlier.size(); ++i)
    if (within(maskOf(i), event.seen)) event.past |= earlier[i].past;
  const Arguments &mine = *event.arguments;
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    const Arguments &theirs = *earlier[i].arguments;
    if (usesUniqueValueOf(theirs, mine)) return false;
    if (within(maskOf(i), event.past) ? !clocksRise(theirs, mine) : usesUniqueValueOf(mine, theirs))
      return false;
  }
  return mine.coherent;
}

bool admitMessage(Machine &machine, const Question &question, Occurrence &event,
                  std::span<const Occurrence> earlier) {
  event.needs = question.policy.causal ? event.seen : 0;
  if (question.policy.conflict == ir::Conflict::Never) return true;
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    if (within(maskOf(i), event.needs) || !machine.mayConflict(question, earlier[i], event)) continue;
    if (!within(maskOf(i), event.seen)) return false;
    event.needs |= maskOf(i);
  }
  return true;
}

} // namespace crdt::check
