// Multi-value register. A write's delta holds the new value, and the dots of those that it overwrites.
#include "dot_kernel.h"

#include <crdt/annotations.h>

#include <vector>

namespace delta_based {

template <class V> struct CRDT_TYPE(ec) MVRegister {
  CRDT_DELTA MVRegister assign(CRDT_REPLICA_ID int self, const V &value) {
    return {versions.replaceAll(self, value)};
  }

  CRDT_MERGE void join(const MVRegister &other) { versions.join(other.versions); }

  CRDT_QUERY std::vector<V> values() const {
    std::vector<V> result;
    for (const auto &[dot, value] : versions.values()) result.push_back(value);
    return result;
  }

  DotKernel<V> versions;
};

} // namespace delta_based
