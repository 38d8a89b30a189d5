#pragma once

#include "search/Exhaustive.h"

namespace crdt::search {

/// Makes random executions, longer than an exhaustive pass can reach, until the system's work reaches
/// `workLimit`. The same seed gives the same executions.
PassResult walkAtRandom(System &system, CallMenu &menu, const Question &question, std::uint64_t seed,
                        std::uint64_t workLimit);

} // namespace crdt::search
