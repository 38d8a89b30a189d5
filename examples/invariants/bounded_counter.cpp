// A bounded counter's rights never go below zero, with no synchronisation: each replica spends or gives away
// only its own. Causal delivery keeps a decrement from overtaking the rights that it spends.
#include <crdt/annotations.h>

#include <map>
#include <optional>

class CRDT_TYPE(cc) BoundedCounter {
public:
  struct Change {
    int owner;
    long amount;
  };
  struct Transfer {
    int from, to;
    long amount;
  };

  CRDT_OPERATION Change increment(CRDT_REPLICA_ID int self, long amount) const {
    CRDT_REQUIRE(amount > 0);
    return {self, amount};
  }

  CRDT_OPERATION std::optional<Change> decrement(CRDT_REPLICA_ID int self, long amount) const {
    if (amount <= 0 || rights(self) < amount) return std::nullopt;
    return Change{self, -amount};
  }

  CRDT_OPERATION std::optional<Transfer> transfer(CRDT_REPLICA_ID int self, int to, long amount) const {
    if (amount <= 0 || rights(self) < amount) return std::nullopt;
    return Transfer{self, to, amount};
  }

  CRDT_EFFECTOR void apply(const Change &message) { rights_[message.owner] += message.amount; }

  CRDT_EFFECTOR void apply(const Transfer &message) {
    rights_[message.from] -= message.amount;
    rights_[message.to] += message.amount;
  }

  CRDT_QUERY long rights(int replica) const {
    const auto found = rights_.find(replica);
    return found == rights_.end() ? 0 : found->second;
  }

  CRDT_QUERY long value() const {
    long total = 0;
    for (const auto &entry : rights_) total += entry.second;
    return total;
  }

  CRDT_INVARIANT bool noRightsOverspent() const {
    for (const auto &entry : rights_)
      if (entry.second < 0) return false;
    return true;
  }

private:
  std::map<int, long> rights_;
};
