// Values tagged with dots, and the context of all dots seen. Deltas arrive in any order, so the context may
// have gaps, and is a set. A dot that is in the context but tags no value has been removed.
#pragma once

#include "../dot.h"

#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>

namespace delta_based {

using Context = std::set<Dot>;

template <class V>
void joinValues(std::map<Dot, V> &mine, const Context &seenHere, const std::map<Dot, V> &theirs,
                const Context &seenThere) {
  for (const Dot &dot : seenThere)
    if (theirs.count(dot) == 0) mine.erase(dot);
  for (const auto &[dot, value] : theirs)
    if (seenHere.count(dot) == 0) mine.emplace(dot, value);
}

template <class V> class DotKernel {
public:
  /// Removes the values that match, and returns the delta.
  template <class Predicate> DotKernel removeIf(Predicate matches) {
    DotKernel delta;
    for (const auto &[dot, value] : values_)
      if (matches(value)) delta.seen_.insert(dot);
    join(delta);
    return delta;
  }

  /// Puts `value` in place of those that match, and returns the delta.
  template <class Predicate> DotKernel replaceIf(Predicate matches, int self, const V &value) {
    DotKernel delta = removeIf(matches);
    const Dot dot{self, ++issued_};
    delta.values_.emplace(dot, value);
    delta.seen_.insert(dot);
    join(delta);
    return delta;
  }

  DotKernel replaceAll(int self, const V &value) {
    return replaceIf([](const V &) { return true; }, self, value);
  }

  void join(const DotKernel &other) {
    joinValues(values_, seen_, other.values_, other.seen_);
    seen_.insert(other.seen_.begin(), other.seen_.end());
  }

  bool holds(const V &value) const {
    return std::any_of(values_.begin(), values_.end(),
                       [&](const auto &entry) { return entry.second == value; });
  }

  const std::map<Dot, V> &values() const { return values_; }

private:
  std::map<Dot, V> values_;
  Context seen_;
  CRDT_LOCAL std::uint64_t issued_ = 0;
};

} // namespace delta_based
