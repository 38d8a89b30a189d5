#include "search/Calls.h"

#include <algorithm>

namespace crdt::search {
namespace {

void noteUnique(InternedCall &call, const Signature &signature) {
  for (unsigned i = 0; i < signature.parameters.size(); ++i) {
    const ir::Parameter &parameter = signature.parameters[i];
    if (parameter.role != ir::Role::Fresh && parameter.role != ir::Role::Clock) continue;
    call.unique.push_back(i);
    if (parameter.role == ir::Role::Clock) call.clocks.push_back(i);
    const int sign = call.values[i].compare(ir::zeroOf(*parameter.type));
    if (sign == 0 || (sign < 0 && parameter.role == ir::Role::Clock)) call.coherent = false;
    for (unsigned other = 0; other < signature.parameters.size(); ++other)
      if (other != i && mentions(call.values[other], call.values[i])) call.coherent = false;
  }
}

} // namespace

bool Signature::takes(ir::Role role) const {
  return std::ranges::find(parameters, role, &ir::Parameter::role) != parameters.end();
}

Signatures::Signatures(const ir::Class &checked) : constructor{checked.constructor.parameters} {
  for (const ir::Method &call : checked.calls) calls.push_back({call.parameters});
  for (const ir::Method &query : checked.queries) queries.push_back({query.parameters});
}

const InternedCall &CallTable::intern(unsigned method, const Values &values) {
  const auto [place, isNew] = calls.try_emplace({method, values});
  InternedCall &call = place->second;
  if (!isNew) return call;
  call = {static_cast<std::uint32_t>(calls.size()), method, values};
  noteUnique(call, signatures[method]);
  Values unique;
  for (const unsigned each : call.unique) unique.push_back(values[each]);
  call.uniqueNumber = uniqueNumbers.try_emplace(std::move(unique), uniqueNumbers.size()).first->second;
  return call;
}

} // namespace crdt::search
