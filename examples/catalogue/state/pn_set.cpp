// A set that counts: an element is in while its adds outnumber its removes.
#include "pn_counter.h"

#include <crdt/annotations.h>

#include <map>

namespace state_based {

template <class E> class CRDT_TYPE(ec) PNSet {
public:
  explicit PNSet(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_UPDATE void add(const E &element) { counters_[element].increment(self_, 1); }

  CRDT_UPDATE void remove(const E &element) {
    if (contains(element)) counters_[element].decrement(self_, 1);
  }

  CRDT_MERGE void merge(const PNSet &other) {
    for (const auto &[element, counter] : other.counters_) counters_[element].merge(counter);
  }

  CRDT_QUERY bool contains(const E &element) const {
    const auto found = counters_.find(element);
    return found != counters_.end() && found->second.value() > 0;
  }

private:
  CRDT_LOCAL int self_;
  std::map<E, PNCounter> counters_;
};

} // namespace state_based
