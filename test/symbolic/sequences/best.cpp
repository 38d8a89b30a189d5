// Containers that keep only their best few elements.
//
// RUN: check-verdicts %s
// expect: *<true>* ec=diverges
// expect: *<false>* ec=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <set>
#include <utility>
#include <vector>

constexpr std::size_t places = 2;

template <bool refusesWhenFull> struct CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE OneAtATime {
  CRDT_OPERATION CRDT_EFFECTOR void submit(int score) {
    if (refusesWhenFull && best.size() == places) return;
    best.insert(score);
    if (best.size() > places) best.erase(best.begin());
  }
  CRDT_QUERY std::vector<int> table() const { return {best.rbegin(), best.rend()}; }
  std::set<int> best;
};
template struct OneAtATime<false>;
template struct OneAtATime<true>;

template <bool trimsFirst> struct CRDT_TYPE(ec) TrimmedInALoop {
  CRDT_OPERATION CRDT_EFFECTOR void submit(int score) {
    if (!trimsFirst) best.insert(score);
    while (best.size() > places) best.erase(std::prev(best.end()));
    if (trimsFirst) best.insert(score);
  }
  CRDT_QUERY bool holds(int score) const { return best.contains(score); }
  std::set<int> best;
};
template struct TrimmedInALoop<false>;
template struct TrimmedInALoop<true>;

template <bool dropsOnlyOne> struct CRDT_TYPE(ec) UnionThenTrim {
  CRDT_UPDATE void submit(int score) {
    best.insert(score);
    if (best.size() > places) best.erase(best.begin());
  }
  CRDT_MERGE void merge(const UnionThenTrim &other) {
    best.insert(other.best.begin(), other.best.end());
    while (best.size() > places) {
      best.erase(best.begin());
      if (dropsOnlyOne) break;
    }
  }
  CRDT_QUERY bool holds(int score) const { return best.contains(score); }
  std::set<int> best;
};
template struct UnionThenTrim<false>;
template struct UnionThenTrim<true>;

template <bool refusesWhenFull> struct CRDT_TYPE(ec) MergedOneByOne {
  CRDT_UPDATE void submit(int score) {
    if (best.size() == places && (refusesWhenFull || score < *best.rbegin())) return;
    best.insert(score);
    if (best.size() > places) best.erase(std::prev(best.end()));
  }
  CRDT_MERGE void merge(const MergedOneByOne &other) {
    for (const int score : other.best) submit(score);
  }
  CRDT_QUERY bool holds(int score) const { return best.contains(score); }
  std::set<int, std::greater<>> best;
};
template struct MergedOneByOne<false>;
template struct MergedOneByOne<true>;

template <bool ignoresPlayer> struct CRDT_TYPE(ec) Resized {
  using Row = std::pair<int, int>;
  CRDT_UPDATE void submit(int score, int player) {
    rows.emplace_back(score, player);
    trim();
  }
  CRDT_MERGE void merge(const Resized &other) {
    for (const Row &row : other.rows) rows.push_back(row);
    trim();
  }
  CRDT_QUERY std::vector<Row> table() const { return rows; }
  void trim() {
    std::ranges::stable_sort(rows, [](const Row &a, const Row &b) {
      return a.first != b.first || ignoresPlayer ? a.first > b.first : a.second < b.second;
    });
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    if (rows.size() > places) rows.resize(places);
  }
  std::vector<Row> rows;
};
template struct Resized<false>;
template struct Resized<true>;

template <bool dropsOnlyZero> struct CRDT_TYPE(ec) WithRepeats {
  CRDT_OPERATION CRDT_EFFECTOR void submit(int score) {
    best.insert(score);
    if (best.size() > places && (!dropsOnlyZero || score == 0)) best.erase(best.begin());
  }
  CRDT_QUERY std::size_t count(int score) const { return best.count(score); }
  std::multiset<int> best;
};
template struct WithRepeats<false>;
template struct WithRepeats<true>;
