// Multi-value register: a write overwrites what its replica has seen, and concurrent writes all survive.
#include "dot_store.h"

#include <crdt/annotations.h>

#include <set>

namespace state_based {

template <class V> class CRDT_TYPE(ec) MVRegister {
public:
  explicit MVRegister(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_UPDATE void assign(const V &value) {
    versions_.clear();
    versions_.add(self_, value);
  }

  CRDT_MERGE void merge(const MVRegister &other) { versions_.merge(other.versions_); }

  CRDT_QUERY std::set<V> values() const {
    std::set<V> result;
    for (const auto &version : versions_.values()) result.insert(version.second);
    return result;
  }

private:
  CRDT_LOCAL int self_;
  DotStore<V> versions_;
};

} // namespace state_based
