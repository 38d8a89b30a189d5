// States without the fields that do not matter, so that more of them are found to be equal.
#pragma once

#include "search/interpreted/MeteredInterpreter.h"

namespace crdt::search {

/// Drops all but some fields from states, and remembers the results.
class Projection {
public:
  Projection(MeteredInterpreter &interpreter, std::set<ir::FieldPath> fields)
      : interpreter(interpreter), fields(std::move(fields)) {}

  Handle of(Handle state) {
    return state < known.size() && known[state] != 0 ? known[state] : project(state);
  }

private:
  Handle project(Handle state);

  MeteredInterpreter &interpreter;
  std::set<ir::FieldPath> fields;
  std::vector<Handle> known; ///< By handle.
};

/// Adds the fields that a method reads or writes.
void addTouched(const ir::Footprint &footprint, std::set<ir::FieldPath> &fields);
/// The fields on which answers depend: see System::view.
std::set<ir::FieldPath> viewFields(const ir::Class &checked, const ir::Footprints &footprints);
/// Those, and the fields that deliveries, tasks and invariants touch: see System::core.
std::set<ir::FieldPath> coreFields(const ir::Class &checked, const ir::Footprints &footprints);

} // namespace crdt::search
