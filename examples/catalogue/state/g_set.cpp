// Grow-only set, with a merge that returns the union.
#include <crdt/annotations.h>

#include <set>

namespace state_based {

template <class E> class CRDT_TYPE(ec) GSet {
public:
  CRDT_UPDATE void add(const E &element) { elements_.insert(element); }

  CRDT_MERGE GSet merged(const GSet &other) const {
    GSet result = *this;
    result.elements_.insert(other.elements_.begin(), other.elements_.end());
    return result;
  }

  CRDT_QUERY const std::set<E> &elements() const { return elements_; }

private:
  std::set<E> elements_;
};

} // namespace state_based
