// A flag that is off while some disable has not been seen by any enable.
#include "../plain.h"
#include "version_vector.h"

#include <crdt/annotations.h>

namespace state_based {

class CRDT_TYPE(ec) CRDT_MODEL(plain::Flag) CRDT_WINS(disable, enable) DisableWinsFlag {
public:
  CRDT_UPDATE void enable() {
    everEnabled_ = true;
    lifted_.merge(vetoes_);
  }

  CRDT_UPDATE void disable(CRDT_REPLICA_ID int self) { vetoes_.next(self); }

  CRDT_MERGE void merge(const DisableWinsFlag &other) {
    everEnabled_ = everEnabled_ || other.everEnabled_;
    vetoes_.merge(other.vetoes_);
    lifted_.merge(other.lifted_);
  }

  CRDT_QUERY bool enabled() const { return everEnabled_ && lifted_.covers(vetoes_); }

private:
  bool everEnabled_ = false;
  VersionVector vetoes_, lifted_;
};

} // namespace state_based
