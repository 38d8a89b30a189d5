// Uses of a vector that look like those of a set, and are not.
//
// RUN: check-verdicts %s
// expect: *<true>* ec=diverges
// expect: *<false>* ec=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <vector>

using Numbers = std::vector<int>;

template <bool sortsMidway> struct CRDT_TYPE(ec) IndexWalk {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) {
    if (std::ranges::find(items, x) == items.end()) items.push_back(x);
  }
  CRDT_QUERY bool holds(int x) const {
    Numbers copy = items;
    bool found = false;
    for (std::size_t i = 0; i < copy.size(); ++i) {
      if (copy[i] == x) found = true;
      if (sortsMidway) std::sort(copy.begin(), copy.end());
    }
    return found;
  }
  Numbers items;
};
template struct IndexWalk<false>;
template struct IndexWalk<true>;

template <bool mayRunBackwards> struct CRDT_TYPE(ec) RangeErasure {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) {
    const auto at = std::ranges::lower_bound(items, x);
    if (at == items.end() || *at != x) items.insert(at, x);
  }
  CRDT_OPERATION CRDT_EFFECTOR void preview(int low, int high) {
    Numbers rest = items;
    if (mayRunBackwards || low <= high)
      rest.erase(std::ranges::lower_bound(rest, low), std::ranges::lower_bound(rest, high));
  }
  CRDT_QUERY Numbers all() const { return items; }
  Numbers items;
};
template struct RangeErasure<false>;
template struct RangeErasure<true>;

template <bool movesLast> struct CRDT_TYPE(ec) SortedThenPruned {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) {
    if (std::ranges::find(items, x) == items.end()) items.push_back(x);
  }
  CRDT_QUERY Numbers from(int least) const {
    Numbers rest = items;
    std::sort(rest.begin(), rest.end());
    for (const int x : items)
      if (x < least) {
        auto at = std::find(rest.begin(), rest.end(), x);
        if (at == rest.end()) continue;
        if constexpr (movesLast) {
          *at = rest.back();
          rest.pop_back();
        } else {
          rest.erase(at);
        }
      }
    return rest;
  }
  Numbers items;
};
template struct SortedThenPruned<false>;
template struct SortedThenPruned<true>;
