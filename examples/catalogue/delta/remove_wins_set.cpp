// Remove-wins set: adds and removes are votes that replace the ones seen, and one vote against is enough.
#include "dot_kernel.h"

#include <crdt/annotations.h>

#include <utility>

namespace delta_based {

template <class E> struct CRDT_TYPE(ec) RemoveWinsSet {
  using Vote = std::pair<E, bool>;

  CRDT_DELTA RemoveWinsSet set(CRDT_REPLICA_ID int self, const E &element, bool present) {
    const auto sameElement = [&](const Vote &vote) { return vote.first == element; };
    return {votes.replaceIf(sameElement, self, {element, present})};
  }

  CRDT_MERGE void join(const RemoveWinsSet &other) { votes.join(other.votes); }

  CRDT_QUERY bool contains(const E &element) const {
    return votes.holds({element, true}) && !votes.holds({element, false});
  }

  DotKernel<Vote> votes;
};

} // namespace delta_based
