// The warnings that need no mark.
#pragma once

#include "prove/base/Replicas.h"
#include "prove/base/Warning.h"

namespace crdt::prove {

// `replicas` are those of the core of the class as it is `written` (life/Reduction.h).
std::vector<Warning> findVacuity(Replicas &replicas, const ir::Class &written);
std::vector<Warning> findUnreplicatedFields(Replicas &replicas, const ir::Class &written);

} // namespace crdt::prove
