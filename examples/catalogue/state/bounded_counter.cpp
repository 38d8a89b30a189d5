// Bounded counter: a replica may take away only what it has the rights to, and can hand rights to another.
#include "../rights.h"

#include <crdt/annotations.h>

namespace state_based {

class CRDT_TYPE(ec) BoundedCounter {
public:
  explicit BoundedCounter(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_UPDATE void increment(long amount) {
    CRDT_REQUIRE(amount > 0);
    rights_.given[{self_, self_}] += amount;
  }

  CRDT_UPDATE bool decrement(long amount) {
    if (!canAfford(amount)) return false;
    rights_.spent[self_] += amount;
    return true;
  }

  CRDT_UPDATE bool transfer(int to, long amount) {
    if (to == self_ || !canAfford(amount)) return false;
    rights_.given[{self_, to}] += amount;
    return true;
  }

  CRDT_MERGE void merge(const BoundedCounter &other) { rights_.merge(other.rights_); }

  CRDT_QUERY long value() const { return rights_.total(); }
  CRDT_QUERY long rightsOf(int replica) const { return rights_.heldBy(replica); }

private:
  bool canAfford(long amount) const { return amount > 0 && amount <= rightsOf(self_); }

  CRDT_LOCAL int self_;
  Rights rights_;
};

} // namespace state_based
