// Last-writer-wins set on wall-clock times, which may tie or step back. On a tie the remove wins.
#include "../maxima.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <map>

namespace state_based {

template <class E> class CRDT_TYPE(ec) LWWSet {
public:
  CRDT_UPDATE void add(const E &element, std::int64_t time) { keepLarger(added_, element, time); }
  CRDT_UPDATE void remove(const E &element, std::int64_t time) { keepLarger(removed_, element, time); }

  CRDT_MERGE void merge(const LWWSet &other) {
    mergeMaxima(added_, other.added_);
    mergeMaxima(removed_, other.removed_);
  }

  CRDT_QUERY bool contains(const E &element) const {
    if (added_.count(element) == 0) return false;
    return removed_.count(element) == 0 || removed_.at(element) < added_.at(element);
  }

private:
  std::map<E, std::int64_t> added_, removed_;
};

} // namespace state_based
