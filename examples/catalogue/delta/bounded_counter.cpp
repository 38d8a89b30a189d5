// Bounded counter. A call that the replica has no rights for returns an empty delta.
#include "../rights.h"

#include <crdt/annotations.h>

#include <utility>

namespace delta_based {

class CRDT_TYPE(ec) BoundedCounter {
public:
  CRDT_DELTA BoundedCounter increment(CRDT_REPLICA_ID int self, unsigned amount) {
    return give({self, self}, amount);
  }

  CRDT_DELTA BoundedCounter transfer(CRDT_REPLICA_ID int self, int to, unsigned amount) {
    if (to == self || rights_.heldBy(self) < amount) return {};
    return give({self, to}, amount);
  }

  CRDT_DELTA BoundedCounter decrement(CRDT_REPLICA_ID int self, unsigned amount) {
    BoundedCounter delta;
    if (rights_.heldBy(self) >= amount) delta.rights_.spent[self] = rights_.spent[self] += amount;
    return delta;
  }

  CRDT_MERGE void join(const BoundedCounter &other) { rights_.merge(other.rights_); }

  CRDT_QUERY long value() const { return rights_.total(); }

private:
  BoundedCounter give(std::pair<int, int> route, unsigned amount) {
    BoundedCounter delta;
    delta.rights_.given[route] = rights_.given[route] += amount;
    return delta;
  }

  Rights rights_;
};

} // namespace delta_based
