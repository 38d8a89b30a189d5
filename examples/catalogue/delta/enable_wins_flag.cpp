// A flag that stays on when an enable races a disable.
#include "dot_kernel.h"

#include <crdt/annotations.h>

namespace delta_based {

struct CRDT_TYPE(ec) EnableWinsFlag {
  CRDT_DELTA EnableWinsFlag enable(CRDT_REPLICA_ID int self) { return {tokens.replaceAll(self, true)}; }

  CRDT_DELTA EnableWinsFlag disable() {
    return {tokens.removeIf([](bool) { return true; })};
  }

  CRDT_MERGE void join(const EnableWinsFlag &other) { tokens.join(other.tokens); }

  CRDT_QUERY bool enabled() const { return !tokens.values().empty(); }

  DotKernel<bool> tokens;
};

} // namespace delta_based
