// Last-writer-wins set on wall-clock times. Pairs compare by time first, so on a tie the add wins.
#include "../maxima.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <map>
#include <utility>

namespace delta_based {

template <class E> class CRDT_TYPE(ec) LWWSet {
public:
  CRDT_DELTA LWWSet set(const E &element, bool present, std::int64_t time) {
    LWWSet delta;
    delta.latest_.emplace(element, std::pair{time, present});
    join(delta);
    return delta;
  }

  CRDT_MERGE void join(const LWWSet &other) { mergeMaxima(latest_, other.latest_); }

  CRDT_QUERY bool contains(const E &element) const { return valueOrZero(latest_, element).second; }

private:
  std::map<E, std::pair<std::int64_t, bool>> latest_;
};

} // namespace delta_based
