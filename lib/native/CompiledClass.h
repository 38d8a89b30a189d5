#pragma once

#include "ir/Footprint.h"
#include "native/Harness.h"
#include "search/Scenario.h"

#include <map>
#include <set>

namespace crdt::native {

/// What all the searches of one class share under --execute.
struct CompiledClass {
  const ir::Class &checked;
  Harness &harness;
  ir::Footprints footprints{checked};
  /// Operations that are taken to apply their own messages, though their footprints do not show it.
  std::set<unsigned> presumedToApply;
  bool constructed = false; ///< The constructor has run to its end at least once.

  /// What the crashes and hangs of each constructor, call and query have cost. Past a limit, the method is
  /// no longer run.
  std::map<const ir::Method *, unsigned> crashCosts;
  /// Turns the search round, to find the history for a CrashWarning: a crash or a hang in a call or a query
  /// counts as going wrong, and nothing else does.
  bool seeksCrashWarning = false;
  /// While a CrashWarning is sought, the query that crashed last.
  search::Probe crashedQuery;
};

} // namespace crdt::native
