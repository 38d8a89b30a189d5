// A flag that stays off when an enable races a disable.
#include "dot_kernel.h"

#include <crdt/annotations.h>

namespace delta_based {

struct CRDT_TYPE(ec) DisableWinsFlag {
  CRDT_DELTA DisableWinsFlag set(CRDT_REPLICA_ID int self, bool on) { return {votes.replaceAll(self, on)}; }

  CRDT_MERGE void join(const DisableWinsFlag &other) { votes.join(other.votes); }

  CRDT_QUERY bool enabled() const { return votes.holds(true) && !votes.holds(false); }

  DotKernel<bool> votes;
};

} // namespace delta_based
