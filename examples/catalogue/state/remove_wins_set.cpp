// Remove-wins set: adds and removes are votes that replace the ones seen, and one vote against is enough.
#include "dot_store.h"

#include <crdt/annotations.h>

namespace state_based {

template <class E> class CRDT_TYPE(ec) RemoveWinsSet {
public:
  CRDT_UPDATE void add(CRDT_REPLICA_ID int self, const E &element) { cast(self, {element, true}); }
  CRDT_UPDATE void remove(CRDT_REPLICA_ID int self, const E &element) { cast(self, {element, false}); }

  CRDT_MERGE void merge(const RemoveWinsSet &other) { votes_.merge(other.votes_); }

  CRDT_QUERY bool contains(const E &element) const {
    bool added = false;
    for (const auto &[dot, vote] : votes_.values()) {
      if (vote.element != element) continue;
      if (!vote.present) return false;
      added = true;
    }
    return added;
  }

private:
  struct Vote {
    E element;
    bool present;
  };

  void cast(int self, const Vote &vote) {
    votes_.removeIf([&](const Vote &earlier) { return earlier.element == vote.element; });
    votes_.add(self, vote);
  }

  DotStore<Vote> votes_;
};

} // namespace state_based
