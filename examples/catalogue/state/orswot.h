// The OR-set without tombstones. An add survives a merge if both sides hold it, or one has yet to see it.
#pragma once

#include "version_vector.h"

#include <crdt/annotations.h>

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>

namespace state_based {

template <class E> class CRDT_TYPE(ec) Orswot {
public:
  CRDT_UPDATE void add(CRDT_REPLICA_ID int self, const E &element) {
    remove(element);
    adds_.emplace(element, seen_.next(self));
  }

  CRDT_UPDATE void remove(const E &element) {
    for (auto entry = adds_.begin(); entry != adds_.end();) {
      if (entry->first == element)
        entry = adds_.erase(entry);
      else
        ++entry;
    }
  }

  CRDT_MERGE void merge(const Orswot &other) {
    std::set<Add> survivors;
    std::copy_if(adds_.begin(), adds_.end(), std::inserter(survivors, survivors.end()),
                 [&](const Add &mine) { return !other.hasRemoved(mine); });
    std::copy_if(other.adds_.begin(), other.adds_.end(), std::inserter(survivors, survivors.end()),
                 [&](const Add &theirs) { return !hasRemoved(theirs); });
    adds_ = std::move(survivors);
    seen_.merge(other.seen_);
  }

  CRDT_QUERY bool contains(const E &element) const {
    return std::any_of(adds_.begin(), adds_.end(), [&](const Add &held) { return held.first == element; });
  }

private:
  using Add = std::pair<E, Dot>;

  bool hasRemoved(const Add &entry) const { return seen_.covers(entry.second) && adds_.count(entry) == 0; }

  std::set<Add> adds_;
  VersionVector seen_;
};

} // namespace state_based
