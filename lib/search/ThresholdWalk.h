#pragma once

#include "search/Exhaustive.h"

namespace crdt::search {

/// Makes seeded random executions that take a count, a size or a time to either side of one of
/// System::thresholds, until the system's work reaches `workLimit`.
PassResult walkToThresholds(System &system, CallMenu &menu, const Question &question,
                            std::uint64_t workLimit);

} // namespace crdt::search
