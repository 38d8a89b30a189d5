// Causal-length set: each element counts its changes of membership, and is in while the count is odd.
#include "../maxima.h"

#include <crdt/annotations.h>

#include <map>

namespace state_based {

template <class E> class CRDT_TYPE(ec) CausalLengthSet {
public:
  CRDT_UPDATE void add(const E &element) {
    if (!contains(element)) ++lengths_[element];
  }

  CRDT_UPDATE void remove(const E &element) {
    if (contains(element)) ++lengths_[element];
  }

  CRDT_MERGE void merge(const CausalLengthSet &other) { mergeMaxima(lengths_, other.lengths_); }

  CRDT_QUERY bool contains(const E &element) const { return valueOrZero(lengths_, element) % 2 == 1; }

private:
  std::map<E, unsigned> lengths_;
};

} // namespace state_based
