// ORSet: each add gets a tag, and a remove takes out only the tags that its source had seen.
// It needs causal delivery: a remove that overtakes its add finds nothing to take out.
#pragma once

#include <crdt/annotations.h>

#include <algorithm>
#include <set>
#include <utility>

template <class E> class CRDT_TYPE(cc) CRDT_SYNC(add, remove) ORSet {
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
    for (const Tagged &tagged : present_)
      if (tagged.first == element) message.seen.insert(tagged);
    return message;
  }

  CRDT_EFFECTOR void apply(const Add &message) { present_.insert(message.tagged); }

  CRDT_EFFECTOR void apply(const Remove &message) {
    for (const Tagged &tagged : message.seen) present_.erase(tagged);
  }

  CRDT_QUERY bool contains(const E &element) const {
    return any([&](const E &candidate) { return candidate == element; });
  }

  template <class Predicate> bool any(Predicate matches) const {
    return std::any_of(present_.begin(), present_.end(),
                       [&](const Tagged &tagged) { return matches(tagged.first); });
  }

private:
  std::set<Tagged> present_;
};
