// The least coordination under which a class converges and keeps its invariants.
#pragma once

#include "check/Judge.h"

namespace crdt::check {

/// The weakest policy under which all is proved, with the marks that the class has.
std::optional<ir::Policy> weakestProvedPolicy(Judge &judge);

/// Policies, each with the marks that it needs, under which all is proved. The weakest come first, and then
/// those that order the fewest pairs of operations.
std::vector<Suggestion> suggest(Judge &judge);

} // namespace crdt::check
