// Two-phase set: an element that was removed never comes back.
#pragma once

#include <crdt/annotations.h>

#include <set>

namespace state_based {

template <class E> class CRDT_TYPE(ec) TwoPhaseSet {
public:
  CRDT_UPDATE void add(const E &element) { added_.insert(element); }

  CRDT_UPDATE void remove(const E &element) {
    if (contains(element)) removed_.insert(element);
  }

  CRDT_MERGE void merge(const TwoPhaseSet &other) {
    added_.insert(other.added_.begin(), other.added_.end());
    removed_.insert(other.removed_.begin(), other.removed_.end());
  }

  CRDT_QUERY bool contains(const E &element) const {
    return added_.count(element) != 0 && removed_.count(element) == 0;
  }

private:
  std::set<E> added_, removed_;
};

} // namespace state_based
