// A counter that goes both ways, as the difference of two that only grow.
#include "g_counter.h"

#include <crdt/annotations.h>

namespace delta_based {

class CRDT_TYPE(ec) PNCounter {
public:
  CRDT_DELTA PNCounter increment(CRDT_REPLICA_ID int self, unsigned amount) {
    PNCounter delta;
    delta.up_ = up_.increment(self, amount);
    return delta;
  }

  CRDT_DELTA PNCounter decrement(CRDT_REPLICA_ID int self, unsigned amount) {
    PNCounter delta;
    delta.down_ = down_.increment(self, amount);
    return delta;
  }

  CRDT_MERGE void join(const PNCounter &other) {
    up_.join(other.up_);
    down_.join(other.down_);
  }

  CRDT_QUERY long value() const { return up_.value() - down_.value(); }

private:
  GCounter up_, down_;
};

} // namespace delta_based
