// ORSet with tombstones: both sets only grow, so messages may arrive in any order.
#include <crdt/annotations.h>

#include <set>
#include <utility>

template <class E> class CRDT_TYPE(ec) CRDT_SYNC(add, remove) TombstoneORSet {
public:
  using Tagged = std::pair<E, int>;
  struct Add {
    Tagged tagged;
  };
  struct Remove {
    std::set<Tagged> seen;
  };

  CRDT_OPERATION Add add(const E &element, CRDT_FRESH int tag) const { return {{element, tag}}; }

  CRDT_OPERATION Remove remove(const E &element) const {
    Remove message;
    for (const Tagged &tagged : added_)
      if (tagged.first == element) message.seen.insert(tagged);
    return message;
  }

  CRDT_EFFECTOR void apply(const Add &message) { added_.insert(message.tagged); }
  CRDT_EFFECTOR void apply(const Remove &message) {
    removed_.insert(message.seen.begin(), message.seen.end());
  }

  CRDT_QUERY bool contains(const E &element) const {
    for (const Tagged &tagged : added_)
      if (tagged.first == element && removed_.count(tagged) == 0) return true;
    return false;
  }

private:
  std::set<Tagged> added_;
  std::set<Tagged> removed_;
};
