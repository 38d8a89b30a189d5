#pragma once

#include "prove/life/Episode.h"

namespace crdt::prove {

/// Where a call breaks a CRDT_ENSURE, as a failure, and where that is not known, as gaps. These speak of the
/// generic state, and of the arguments in the call's own summary.
Episode breachesOf(symbolic::Summaries &written, const ir::Postcondition &postcondition);

} // namespace crdt::prove
