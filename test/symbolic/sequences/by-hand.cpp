// Binary searches that are written out, merges that are made unique, sorts of doubles, and tails of logs.
//
// RUN: check-verdicts %s
// expect: *<0>* ec=converges
// expect: *<1>* ec=diverges
#include <crdt/annotations.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <map>
#include <vector>

using Numbers = std::vector<int>;

template <int skipsOne> struct CRDT_TYPE(ec) Halving {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) {
    std::size_t low = 0, high = items.size();
    while (low < high) {
      const std::size_t middle = low + (high - low) / 2;
      if (items[middle] < x)
        low = middle + 1;
      else
        high = skipsOne && middle > low ? middle - 1 : middle;
    }
    if (low == items.size() || items[low] != x)
      items.insert(items.begin() + static_cast<std::ptrdiff_t>(low), x);
  }
  CRDT_QUERY Numbers all() const { return items; }
  Numbers items;
};
template struct Halving<0>;
template struct Halving<1>;

/// The twins go wrong only for one number, so that short runs leave their elements sorted. The first then
/// turns the wrong way, and the second answers by how wide the range still is.
template <int slip> struct CRDT_TYPE(ec) HalvingWithExit {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) {
    if (!holds(x)) items.insert(std::ranges::lower_bound(items, x), x);
  }
  bool holds(int x) const {
    for (std::size_t low = 0, high = items.size(); low != high;) {
      const std::size_t middle = (low + high) / 2;
      if (items[middle] == x) return slip != 2 || x != 1000 || middle == low;
      if (slip == 1 && x == 1000 ? items[middle] > x : items[middle] < x)
        low = middle + 1;
      else
        high = middle;
    }
    return false;
  }
  CRDT_QUERY Numbers all() const { return items; }
  Numbers items;
};
template struct HalvingWithExit<0>;
template struct HalvingWithExit<1>;
// expect: HalvingWithExit<2> ec=diverges
template struct HalvingWithExit<2>;

template <int keepsRepeats> struct CRDT_TYPE(ec) MergeAndUnique {
  CRDT_UPDATE void add(int x) {
    if (!std::ranges::binary_search(items, x)) items.insert(std::ranges::lower_bound(items, x), x);
  }
  CRDT_MERGE void merge(const MergeAndUnique &other) {
    Numbers both;
    std::merge(items.begin(), items.end(), other.items.begin(), other.items.end(), std::back_inserter(both));
    if (!keepsRepeats) both.erase(std::unique(both.begin(), both.end()), both.end());
    items = both;
  }
  CRDT_QUERY Numbers all() const { return items; }
  Numbers items;
};
template struct MergeAndUnique<0>;
template struct MergeAndUnique<1>;

template <int takesNaN> struct CRDT_TYPE(ec) Median {
  struct Sample {
    long tag;
    double value;
  };
  CRDT_OPERATION Sample measure(double value, CRDT_FRESH long tag) const {
    CRDT_REQUIRE(takesNaN || !std::isnan(value));
    return {tag, value};
  }
  CRDT_EFFECTOR void apply(const Sample &sample) { samples.push_back(sample); }
  CRDT_QUERY double median() const {
    std::vector<double> values;
    for (const Sample &sample : samples) values.push_back(sample.value);
    std::sort(values.begin(), values.end());
    return values.empty() ? 0 : values[values.size() / 2];
  }
  std::vector<Sample> samples;
};
template struct Median<0>;
template struct Median<1>;

template <int sharesLog, bool byRange> struct CRDT_TYPE(ec) Diaries {
  explicit Diaries(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void write(int entry) { logs[sharesLog ? 0 : self].push_back(entry); }
  CRDT_MERGE void merge(const Diaries &other) {
    for (const auto &[author, theirs] : other.logs) {
      Numbers &mine = logs[author];
      if (!byRange)
        for (std::size_t i = mine.size(); i < theirs.size(); ++i) mine.push_back(theirs[i]);
      else if (mine.size() < theirs.size())
        mine.insert(mine.end(), theirs.begin() + static_cast<std::ptrdiff_t>(mine.size()), theirs.end());
    }
  }
  CRDT_QUERY Numbers logOf(int author) const { return logs.contains(author) ? logs.at(author) : Numbers(); }
  int self;
  std::map<int, Numbers> logs;
};
// expect: Diaries<0, *> ec=converges
// expect: Diaries<1, *> ec=diverges
template struct Diaries<0, false>;
template struct Diaries<0, true>;
template struct Diaries<1, false>;
template struct Diaries<1, true>;
