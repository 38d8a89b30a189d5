// A flag that is on while some enable has not been seen by any disable.
#include "../plain.h"
#include "version_vector.h"

#include <crdt/annotations.h>

namespace state_based {

class CRDT_TYPE(ec) CRDT_MODEL(plain::Flag) CRDT_WINS(enable, disable) EnableWinsFlag {
public:
  CRDT_UPDATE void enable(CRDT_REPLICA_ID int self) { enables_.next(self); }
  CRDT_UPDATE void disable() { cancelled_.merge(enables_); }

  CRDT_MERGE void merge(const EnableWinsFlag &other) {
    enables_.merge(other.enables_);
    cancelled_.merge(other.cancelled_);
  }

  CRDT_QUERY bool enabled() const { return !cancelled_.covers(enables_); }

private:
  VersionVector enables_, cancelled_;
};

} // namespace state_based
