#include "search/Calls.h"

#include "search/Task.h"

#include <algorithm>

namespace crdt::search {
namespace {

void noteUnique(InternedCall &call, ArgumentComparer &comparer) {
  const Signature &signature = *call.signature;
  for (unsigned i = 0; i < signature.parameters.size(); ++i) {
    const ir::Parameter &parameter = signature.parameters[i];
    if (parameter.role != ir::Role::Fresh && parameter.role != ir::Role::Clock) continue;
    call.unique.push_back(i);
    if (parameter.role == ir::Role::Clock) call.clocks.push_back(i);
    if (!comparer.standsApartFromDefault(call.argument(i))) call.coherent = false;
    for (unsigned other = 0; other < signature.parameters.size(); ++other)
      if (other != i && comparer.mayOccurIn(call.argument(i), call.argument(other))) call.coherent = false;
  }
}

} // namespace

Signature Signature::of(const ir::Method &method) {
  constexpr std::uint64_t mostParts = 10'000;
  TypeSizes sizes;
  const auto isSmall = [&](const ir::Parameter &parameter) { return sizes.of(*parameter.type) <= mostParts; };
  return {method.parameters, std::ranges::all_of(method.parameters, isSmall)};
}

bool Signature::takes(ir::Role role) const {
  return std::ranges::find(parameters, role, &ir::Parameter::role) != parameters.end();
}

Signature Signature::without(std::optional<unsigned> place) const {
  Signature rest = *this;
  if (place) rest.parameters.erase(rest.parameters.begin() + *place);
  return rest;
}

Signatures::Signatures(const ir::Class &checked) : constructor(Signature::of(checked.constructor)) {
  for (const ir::Method &call : checked.calls) calls.push_back(Signature::of(call));
  for (const ir::Method &query : checked.queries) queries.push_back(Signature::of(query));
  for (const ir::Collector &collector : checked.collectors) {
    Signature &added =
        collectors.emplace_back(Signature::of(collector.method).without(collector.stableMessage));
    added.callable = added.callable && !added.takesUniqueValues();
  }
  if (checked.restart)
    load = Signature{checked.restart->load.parameters}.without(inputPlaceOf(checked, {Task::Kind::Load}));
}

std::vector<unsigned> Signatures::callableCalls() const {
  std::vector<unsigned> callable;
  for (unsigned call = 0; call < calls.size(); ++call)
    if (calls[call].callable) callable.push_back(call);
  return callable;
}

std::vector<const ir::Parameter *> Signatures::idParameters() const {
  std::vector<const ir::Parameter *> found;
  const auto addFrom = [&](const Signature &signature) {
    for (const ir::Parameter &parameter : signature.parameters)
      if (signature.callable && parameter.role == ir::Role::ReplicaId &&
          std::ranges::find(found, parameter.type, &ir::Parameter::type) == found.end())
        found.push_back(&parameter);
  };
  addFrom(constructor);
  std::ranges::for_each(calls, addFrom);
  std::ranges::for_each(collectors, addFrom);
  addFrom(load);
  return found;
}

const InternedCall &CallTable::intern(unsigned method, const Values &values) {
  const auto [place, isNew] = calls.try_emplace({method, values});
  InternedCall &call = place->second;
  if (!isNew) return call;
  call = {static_cast<std::uint32_t>(calls.size()), method, values, &signatures[method]};
  noteUnique(call, comparer);
  Values unique;
  for (const unsigned each : call.unique) unique.push_back(values[each]);
  call.uniqueNumber = uniqueNumbers.try_emplace(std::move(unique), uniqueNumbers.size()).first->second;
  return call;
}

} // namespace crdt::search
