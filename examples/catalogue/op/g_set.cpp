// Grow-only set. It bears any order, and repeats.
#include <crdt/annotations.h>

#include <cstddef>
#include <unordered_set>

namespace op_based {

template <class E> class CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE GSet {
public:
  CRDT_OPERATION CRDT_EFFECTOR void add(const E &element) { elements_.insert(element); }

  CRDT_QUERY bool contains(const E &element) const { return elements_.count(element) != 0; }
  CRDT_QUERY std::size_t size() const { return elements_.size(); }

private:
  std::unordered_set<E> elements_;
};

} // namespace op_based
