#include "search/System.h"

#include "search/Births.h"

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

/// `whole`, having gone on with a further run.
StepResult followedBy(StepResult whole, const StepResult &next) {
  whole.state = next.state;
  whole.fails = next.fails;
  whole.consulted |= next.consulted;
  whole.path = whole.path * 31 + next.path;
  return whole;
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
  const std::optional<Values> arguments = birthArguments(*this, settings, seat.id, 0, {});
  return arguments ? place->second = runConstructor(*arguments, seat) : StepResult{};
}

StepResult System::call(Handle state, const InternedCall &made, interpret::Choice choice) {
  meter.charge(lookupCost);
  const auto [place, isNew] = calls.try_emplace(memoKey(state, made.number, choice));
  if (!isNew) return place->second;
  StepResult result = runCall(state, made, choice);
  if (result.sent == 0) return place->second = result;
  if (!hasUpdates() && !appliesOwnMessage(made.method))
    result = followedBy(result, receive(result.state, result.sent, result.channel, choice));
  return place->second = encoded(result, result.channel, choice);
}

StepResult System::receive(Handle state, Handle value, Channel channel, interpret::Choice choice) {
  meter.charge(lookupCost);
  Results &known = channel.kind == Channel::Kind::Message ? receiptsOfMessages
                   : channel.kind == Channel::Kind::State ? receiptsOfStates
                                                          : otherReceipts[channel];
  const auto [place, isNew] = known.try_emplace(memoKey(state, value, choice));
  if (isNew) place->second = runReceiver(state, value, channel, choice);
  return place->second;
}

StepResult System::perform(Handle state, const Task &task, Handle input, interpret::Choice choice) {
  meter.charge(5 * lookupCost);
  const auto [place, isNew] = tasks[task].try_emplace(memoKey(state, input, choice));
  if (isNew) place->second = runTask(state, task, input, choice);
  return place->second;
}

/// Goes on to put `made.sent` on the wire.
StepResult System::encoded(StepResult made, Channel channel, interpret::Choice choice) {
  made.channel = channel;
  made.wire = made.sent;
  if (!hasCodecs || made.state == 0 || !codecOf(checked, channel)) return made;
  const Handle input = channel.kind == Channel::Kind::State ? 0 : made.sent;
  const StepResult encoding = perform(made.state, {Task::Kind::Encode, channel}, input, choice);
  if (encoding.state != 0) encodings.try_emplace({channel, made.sent}, encoding);
  made.wire = encoding.sent;
  return followedBy(made, encoding);
}

StepResult System::decoded(Handle state, Handle wire, Channel channel, interpret::Choice choice) {
  if (!codecOf(checked, channel)) return {state, wire};
  return perform(state, {Task::Kind::Decode, channel}, wire, choice);
}

StepResult System::deliver(Handle state, const Packet &packet, interpret::Choice choice) {
  if (!hasCodecs) return receive(state, packet.payload, packet.channel, choice);
  const StepResult value = decoded(state, packet.payload, packet.channel, choice);
  if (value.state == 0 || value.sent == 0) return value;
  return followedBy(value, receive(value.state, value.sent, packet.channel, choice));
}

StepResult System::sendState(Handle state, interpret::Choice choice) {
  return encoded({state, core(state)}, Channel::of(Channel::Kind::State), choice);
}

StepResult System::digest(Handle state, unsigned exchange, interpret::Choice choice) {
  return encoded(perform(state, {Task::Kind::Digest, {}, exchange}, 0, choice),
                 Channel::of(Channel::Kind::Digest, exchange), choice);
}

StepResult System::answer(Handle state, unsigned exchange, Handle digestWire, interpret::Choice choice) {
  const StepResult asked = decoded(state, digestWire, Channel::of(Channel::Kind::Digest, exchange), choice);
  if (asked.state == 0) return asked;
  StepResult answered = perform(asked.state, {Task::Kind::Since, {}, exchange}, asked.sent, choice);
  answered.consulted |= asked.consulted;
  return encoded(answered, Channel::of(Channel::Kind::Answer, exchange), choice);
}

StepResult System::restart(Handle state, const Values &arguments, interpret::Choice choice) {
  const StepResult saved = perform(state, {Task::Kind::Save}, 0, choice);
  if (saved.state == 0) return saved;
  return followedBy(saved, perform(0, {Task::Kind::Load, {}, 0, arguments}, saved.sent, choice));
}

StepResult System::collect(Handle state, const Task &task, const EventRecord *stable, unsigned replica,
                           interpret::Choice choice) {
  Handle message = stable ? stable->sent : 0;
  // Only its source has a message as it was made.
  if (stable && stable->replica != replica && isDecoded(checked, stable->channel))
    message = decoded(state, stable->wire, stable->channel, 0).sent;
  return stable && message == 0 ? StepResult{} : perform(state, task, message, choice);
}

RoundTrips System::roundTrips(std::size_t most) {
  RoundTrips trips;
  for (const auto &[source, encoding] : encodings) {
    const auto [channel, value] = source;
    if (trips.tried == most || meter.interrupted()) break;
    if (!isDecoded(checked, channel)) continue;
    const Handle back = decoded(encoding.state, encoding.sent, channel, 0).sent;
    const std::optional<std::vector<Loss>> losses =
        back == 0 ? std::nullopt : lossesOnWire(channel, value, back);
    if (!losses) continue;
    ++trips.tried;
    if (losses->empty()) ++trips.unchanged;
  }
  return trips;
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

bool System::breaks(unsigned postcondition, Handle state, const InternedCall &made,
                    interpret::Choice choice) {
  if (checked.postconditions[postcondition].call != made.method) return false;
  meter.charge(lookupCost);
  const auto [place, isNew] = breaches[postcondition].try_emplace(memoKey(state, made.number, choice));
  if (isNew) place->second = runPostcondition(postcondition, state, made, choice);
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
