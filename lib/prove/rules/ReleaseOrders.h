// That two messages commute, where each may release others that were held back.
//
// As one goal this is too much for the solver. It is split into cases, for calls at one replica and at two.
// At two, each message releases the same term in either order. At one, both orders end at the same gap, and
// once that is shown the two are one term too.
#pragma once

#include "prove/base/Replicas.h"

namespace crdt::prove {

/// Proves `goal`, which says that the messages of the two calls commute, from goals that `follows` proves.
bool commuteBySource(Term goal, const SourceCall &first, const SourceCall &second,
                     llvm::function_ref<bool(Term)> follows);

} // namespace crdt::prove
