#pragma once

#include "search/Explorer.h"

namespace crdt::check {

/// Makes random executions, longer than an exhaustive pass can reach, until the machine's work reaches
/// `workLimit`. The same seed gives the same executions.
Exploration wander(Machine &machine, Menu &menu, const Question &question, std::uint64_t seed,
                   std::uint64_t workLimit);

} // namespace crdt::check
