// Rewrites a summary so that its terms do not mention leaves on which they only seem to depend.
//
// In `a.merge(o.a); b.merge(o.b);`, the new `b` seems to depend on `a` if the first call may throw. In
// `(m.first ? a : b).apply(m)`, each field seems to depend on the other.
#pragma once

#include "prove/compose/Reads.h"

namespace crdt::prove {

/// A summary that reaches a gap or a failure exactly when `summary` does, and else has the same effect.
/// Its hazards are split into cases, each of which reads as little as it can.
Summary untangle(const Summary &summary, TermSpan before, Reads &reads);

} // namespace crdt::prove
