// Causal-length set: an element is in while its count of changes is odd. A delta holds one count.
#include "../maxima.h"

#include <crdt/annotations.h>

#include <map>

namespace delta_based {

template <class E> class CRDT_TYPE(ec) CausalLengthSet {
public:
  CRDT_DELTA CausalLengthSet set(const E &element, bool present) {
    CausalLengthSet delta;
    if (contains(element) != present) delta.lengths_[element] = ++lengths_[element];
    return delta;
  }

  CRDT_MERGE void join(const CausalLengthSet &other) { mergeMaxima(lengths_, other.lengths_); }

  CRDT_QUERY bool contains(const E &element) const { return (valueOrZero(lengths_, element) & 1U) != 0; }

private:
  std::map<E, unsigned> lengths_;
};

} // namespace delta_based
