#include "search/System.h"

#include <algorithm>

namespace crdt::search {
namespace {

/// What a large argument adds to the work of looking a call up.
std::uint64_t bulkOf(std::span<const ir::Value> values) {
  std::uint64_t size = values.size() / 8;
  for (const ir::Value &value : values) {
    if (value.isText()) size += value.text().size() / 64;
    if (value.hasParts()) size += bulkOf(value.parts());
  }
  return size;
}

} // namespace

std::uint64_t memoKey(std::uint32_t first, std::uint32_t second, unsigned small) {
  // The map's hash looks at the low bits, so they must depend on all three. An odd factor loses nothing.
  const std::uint64_t key =
      (std::uint64_t{first} << 36U | std::uint64_t{second} << 8U | small) * 0x9e3779b97f4a7c15ULL;
  return key ^ (key >> 32U);
}

System::System(const ir::Class &checked, Signatures signatures, ValueDomain domain, WorkMeter meter,
               Insight insight)
    : checked(checked), signatures(std::move(signatures)), domain(std::move(domain)), meter(std::move(meter)),
      insight(insight), callTable(this->signatures.calls, comparer) {
  findUsableIds();
}

/// A replica needs an id for every method, even if it calls none: a type with two values allows two replicas.
void System::findUsableIds() {
  const std::vector<const ir::Parameter *> parameters = signatures.idParameters();
  hasIds = !parameters.empty();
  for (unsigned id = 0; id < ValueDomain::idCount; ++id) {
    usableIds[id] = std::ranges::all_of(parameters, [&](const ir::Parameter *parameter) {
      const std::optional<ir::Value> value = domain.id(*parameter->type, id);
      for (unsigned lower = 0; value && lower < id; ++lower)
        if (usableIds[lower] && comparer.mayEqual({*parameter, *value}, *domain.id(*parameter->type, lower)))
          return false;
      return value.has_value();
    });
  }
}

bool System::fillIds(const Signature &signature, unsigned id, Values &arguments) const {
  if (!isUsableId(id)) return false;
  for (std::size_t i = 0; i < signature.parameters.size(); ++i) {
    if (signature.parameters[i].role != ir::Role::ReplicaId) continue;
    arguments[i] = *domain.id(*signature.parameters[i].type, id);
  }
  return true;
}

const InternedCall &System::internCall(unsigned method, const Values &values) {
  meter.charge(15 * lookupCost + bulkOf(values));
  return callTable.intern(method, values);
}

StepResult System::construct(const Values &settings, Seat seat) {
  meter.charge(5 * lookupCost);
  const auto [place, isNew] = births.try_emplace({seat.id, seat.choice, settings});
  if (!isNew) return place->second;
  Values arguments = settings;
  if (!fillIds(signatures.constructor, seat.id, arguments)) return {};
  return place->second = runConstructor(arguments, seat);
}

StepResult System::call(Handle state, const InternedCall &made, interpret::Choice choice) {
  meter.charge(lookupCost);
  const auto [place, isNew] = calls.try_emplace(memoKey(state, made.number, choice));
  if (!isNew) return place->second;
  StepResult result = runCall(state, made, choice);
  if (result.sent != 0 && !sendsStates() && !appliesOwnMessage(made.method)) {
    const StepResult applied = deliver(result.state, {result.sent}, choice);
    result.state = applied.state;
    result.fails = applied.fails;
    result.consulted |= applied.consulted;
    result.path = result.path * 31 + applied.path;
  }
  return place->second = result;
}

StepResult System::deliver(Handle state, const Packet &packet, interpret::Choice choice) {
  meter.charge(lookupCost);
  const auto [place, isNew] =
      deliveries.try_emplace(memoKey(state, packet.payload, choice * 2U + (packet.isState ? 1 : 0)));
  if (isNew) place->second = runDelivery(state, packet, choice);
  return place->second;
}

const Probe *System::difference(Handle first, Handle second, std::span<const EventRecord> events) {
  if (first == second && !answersMayVary()) return nullptr;
  first = view(first);
  second = view(second);
  if (first == second && !answersMayVary()) return nullptr;
  meter.charge(lookupCost);
  const auto [place, isNew] = differences.try_emplace(memoKey(first, second));
  if (isNew)
    if (std::optional<Probe> probe = findProbe(first, second, events))
      place->second = &probes.emplace_back(std::move(*probe));
  return place->second;
}

std::optional<interpret::Choice> System::violation(unsigned invariant, Handle state) {
  meter.charge(lookupCost);
  const auto [place, isNew] = violations.try_emplace(memoKey(state, invariant));
  if (isNew) place->second = findViolation(invariant, state);
  return place->second;
}

bool System::writesMayMeet(Handle first, Handle second) {
  const auto [place, isNew] = meetings.try_emplace(memoKey(std::min(first, second), std::max(first, second)));
  if (isNew) place->second = compareWriteSets(first, second);
  return place->second;
}

bool System::mayBeDeclaredToConflict(Handle first, Handle second) {
  const auto [place, isNew] =
      declaredConflicts.try_emplace(memoKey(std::min(first, second), std::max(first, second)));
  if (isNew) place->second = runConflictMethods(first, second);
  return place->second;
}

ValuePool System::argumentsOf(std::span<const EventRecord> events) const {
  ValuePool pool;
  for (const EventRecord &event : events)
    for (std::size_t i = 0; i < event.call->values.size(); ++i)
      pool.addParts(event.call->values[i], *signatures.calls[event.call->method].parameters[i].type);
  return pool;
}

std::vector<Values> System::queryArguments(unsigned query, const ValuePool &pool, std::size_t limit) const {
  if (!signatures.queries[query].callable) return {};
  std::vector<Values> lists;
  for (const ir::Parameter &parameter : signatures.queries[query].parameters)
    lists.push_back(valuesOf(*parameter.type, pool, limit));
  return combinations(lists, limit);
}

} // namespace crdt::search
