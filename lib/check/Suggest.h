// The least coordination under which a class converges and keeps its invariants.
#pragma once

#include "check/Judge.h"

namespace crdt::check {

/// With the marks that the class has.
std::optional<ir::Policy> weakestProvedPolicy(Judge &judge);

/// With any marks. The weakest come first, and then those that order the fewest pairs of operations.
std::vector<Suggestion> suggest(Judge &judge);

} // namespace crdt::check
