// Add-wins set without tombstones. A remove's delta is nothing but the dots that it saw.
#include "dot_kernel.h"

#include <crdt/annotations.h>

namespace delta_based {

template <class E> struct CRDT_TYPE(ec) AddWinsSet {
  CRDT_DELTA AddWinsSet add(CRDT_REPLICA_ID int self, const E &element) {
    return {adds.replaceIf([&](const E &held) { return held == element; }, self, element)};
  }

  CRDT_DELTA AddWinsSet remove(const E &element) {
    return {adds.removeIf([&](const E &held) { return held == element; })};
  }

  CRDT_MERGE void join(const AddWinsSet &other) { adds.join(other.adds); }

  CRDT_QUERY bool contains(const E &element) const { return adds.holds(element); }

  DotKernel<E> adds;
};

} // namespace delta_based
