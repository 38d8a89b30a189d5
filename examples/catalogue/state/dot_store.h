// Values tagged with dots, with no tombstones: a dot that was seen but is not held has been removed.
#pragma once

#include "version_vector.h"

#include <iterator>
#include <map>

namespace state_based {

template <class V> class DotStore {
public:
  void add(int replica, const V &value) { values_.emplace(seen_.next(replica), value); }
  void clear() { values_.clear(); }

  template <class Predicate> void removeIf(Predicate matches) {
    for (auto entry = values_.begin(); entry != values_.end();)
      entry = matches(entry->second) ? values_.erase(entry) : std::next(entry);
  }

  void merge(const DotStore &other) {
    for (auto entry = values_.begin(); entry != values_.end();) {
      if (other.seen_.covers(entry->first) && other.values_.count(entry->first) == 0)
        entry = values_.erase(entry);
      else
        ++entry;
    }
    for (const auto &entry : other.values_)
      if (!seen_.covers(entry.first)) values_.insert(entry);
    seen_.merge(other.seen_);
  }

  const std::map<Dot, V> &values() const { return values_; }

private:
  std::map<Dot, V> values_;
  VersionVector seen_;
};

} // namespace state_based
