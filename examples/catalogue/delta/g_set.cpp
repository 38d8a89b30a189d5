// Grow-only set. The delta of an add is a set of one.
#include <crdt/annotations.h>

#include <unordered_set>

namespace delta_based {

template <class E> class CRDT_TYPE(ec) GSet {
public:
  CRDT_DELTA GSet add(const E &element) {
    elements_.insert(element);
    GSet delta;
    delta.elements_ = {element};
    return delta;
  }

  CRDT_MERGE void join(const GSet &other) {
    for (const E &element : other.elements_) elements_.insert(element);
  }

  CRDT_QUERY bool contains(const E &element) const { return elements_.find(element) != elements_.end(); }

private:
  std::unordered_set<E> elements_;
};

} // namespace delta_based
