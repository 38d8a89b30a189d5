// Add-wins set with tombstones, which makes its own tags from its id and a counter.
#include "../dot.h"
#include "../plain.h"

#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>

namespace state_based {

template <class E> class CRDT_TYPE(ec) CRDT_MODEL(plain::Set<E>) CRDT_WINS(add, remove) AddWinsSet {
public:
  explicit AddWinsSet(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_UPDATE void add(const E &element) { added_[Dot{self_, ++adds_}] = element; }

  CRDT_UPDATE void remove(const E &element) {
    for (const auto &[dot, held] : added_)
      if (held == element) tombstones_.insert(dot);
  }

  CRDT_MERGE void merge(const AddWinsSet &other) {
    added_.insert(other.added_.begin(), other.added_.end());
    tombstones_.insert(other.tombstones_.begin(), other.tombstones_.end());
  }

  CRDT_QUERY bool contains(const E &element) const {
    return std::any_of(added_.begin(), added_.end(), [&](const auto &entry) {
      return entry.second == element && tombstones_.count(entry.first) == 0;
    });
  }

private:
  CRDT_LOCAL int self_;
  CRDT_LOCAL std::uint64_t adds_ = 0;
  std::map<Dot, E> added_;
  std::set<Dot> tombstones_;
};

} // namespace state_based
