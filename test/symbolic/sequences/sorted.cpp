// Vectors that are kept sorted, in the ways that people write them. Each twin breaks the order, or repeats an
// element.
//
// RUN: check-verdicts %s
// expect: *<true>* ec=diverges
// expect: *<false>* ec=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

using Numbers = std::vector<int>;

template <bool repeats> struct CRDT_TYPE(ec) BinarySearch {
  CRDT_UPDATE void add(int x) {
    const auto at = std::lower_bound(items.begin(), items.end(), x);
    if (repeats || at == items.end() || *at != x) items.insert(at, x);
  }
  CRDT_MERGE void merge(const BinarySearch &other) {
    for (const int x : other.items) add(x);
  }
  CRDT_QUERY Numbers all() const { return items; }
  Numbers items;
};
template struct BinarySearch<false>;
template struct BinarySearch<true>;

template <bool forgetsToSort> struct CRDT_TYPE(ec) SortAndUnique {
  CRDT_UPDATE void add(const std::string &name) {
    names.push_back(name);
    tidy();
  }
  CRDT_MERGE void merge(const SortAndUnique &other) {
    names.insert(names.end(), other.names.begin(), other.names.end());
    tidy();
  }
  CRDT_QUERY std::vector<std::string> all() const { return names; }
  void tidy() {
    if (!forgetsToSort) std::sort(names.begin(), names.end(), std::greater<>());
    const auto last = std::unique(names.begin(), names.end());
    names.erase(last, names.end());
  }
  std::vector<std::string> names;
};
template struct SortAndUnique<false>;
template struct SortAndUnique<true>;

template <bool dropsShared> struct CRDT_TYPE(ec) SetUnion {
  CRDT_UPDATE void add(int x) {
    if (!std::binary_search(items.begin(), items.end(), x))
      items.insert(std::ranges::upper_bound(items, x), x);
  }
  CRDT_MERGE void merge(const SetUnion &other) {
    Numbers both;
    if (dropsShared)
      std::ranges::set_symmetric_difference(items, other.items, std::back_inserter(both));
    else
      std::set_union(items.begin(), items.end(), other.items.begin(), other.items.end(),
                     std::back_inserter(both));
    items = std::move(both);
  }
  CRDT_QUERY int least() const { return items.empty() ? 0 : items[0]; }
  Numbers items;
};
template struct SetUnion<false>;
template struct SetUnion<true>;

struct Count {
  int replica;
  long value;
};

template <bool overwrites> struct CRDT_TYPE(ec) FlatMap {
  CRDT_UPDATE void raise(int replica, long value) {
    const auto at = std::ranges::lower_bound(counts, replica, {}, &Count::replica);
    if (at != counts.end() && at->replica == replica)
      at->value = overwrites ? value : std::max(at->value, value);
    else
      counts.insert(at, {replica, value});
  }
  CRDT_MERGE void merge(const FlatMap &other) {
    for (const Count &count : other.counts) raise(count.replica, count.value);
  }
  CRDT_QUERY long first() const { return counts.empty() ? 0 : counts.front().value; }
  std::vector<Count> counts;
};
template struct FlatMap<false>;
template struct FlatMap<true>;

template <bool prefersOwn> struct CRDT_TYPE(ec) TwoIndices {
  CRDT_UPDATE void raise(int replica, long value) {
    std::size_t i = 0;
    while (i < counts.size() && counts[i].replica < replica) ++i;
    if (i < counts.size() && counts[i].replica == replica)
      counts[i].value = std::max(counts[i].value, value);
    else
      counts.insert(counts.begin() + static_cast<std::ptrdiff_t>(i), {replica, value});
  }
  CRDT_MERGE void merge(const TwoIndices &other) {
    std::vector<Count> both;
    std::size_t i = 0, j = 0;
    while (i < counts.size() || j < other.counts.size()) {
      if (j == other.counts.size() || (i < counts.size() && counts[i].replica < other.counts[j].replica)) {
        both.push_back(counts[i++]);
      } else if (i == counts.size() || other.counts[j].replica < counts[i].replica) {
        both.push_back(other.counts[j++]);
      } else {
        both.push_back(prefersOwn || counts[i].value > other.counts[j].value ? counts[i] : other.counts[j]);
        ++i, ++j;
      }
    }
    counts.swap(both);
  }
  CRDT_QUERY long first() const { return counts.empty() ? 0 : counts.front().value; }
  std::vector<Count> counts;
};
template struct TwoIndices<false>;
template struct TwoIndices<true>;

template <bool looksAtLastOnly> struct CRDT_TYPE(ec) FromTheBack {
  CRDT_UPDATE void add(int x) {
    auto at = items.end();
    while (at != items.begin() && *std::prev(at) > x) {
      --at;
      if (looksAtLastOnly) break;
    }
    if (at == items.begin() || *std::prev(at) != x) items.insert(at, x);
  }
  CRDT_MERGE void merge(const FromTheBack &other) {
    for (const int x : other.items) add(x);
  }
  CRDT_QUERY Numbers all() const { return items; }
  Numbers items;
};
template struct FromTheBack<false>;
template struct FromTheBack<true>;
