// Keys that are paths or strings, under orders and helpers that the class writes for itself.
//
// RUN: check-verdicts %s
// expect: *<true>* ec=diverges
// expect: *<false>* ec=converges
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

using Path = std::vector<int>;

template <bool ignoresLength> struct ByDigits {
  bool operator()(const Path &a, const Path &b) const {
    for (std::size_t i = 0; i < a.size() && i < b.size(); ++i)
      if (a[i] != b[i]) return a[i] < b[i];
    return !ignoresLength && a.size() < b.size();
  }
};

template <bool ignoresLength> struct CRDT_TYPE(ec) Outline {
  CRDT_OPERATION CRDT_EFFECTOR void add(const Path &path) { paths.insert(path); }
  CRDT_QUERY std::vector<Path> all() const { return {paths.begin(), paths.end()}; }
  std::set<Path, ByDigits<ignoresLength>> paths;
};
template struct Outline<false>;
template struct Outline<true>;

template <bool keysMayTie> struct CRDT_TYPE(ec) FractionalKeys {
  struct Placed {
    std::pair<std::string, int> key;
    char letter;
  };
  CRDT_OPERATION Placed append(char letter, CRDT_FRESH int tag) const {
    return {{after(letters.empty() ? "" : letters.rbegin()->first.first), keysMayTie ? 0 : tag}, letter};
  }
  CRDT_EFFECTOR void apply(const Placed &placed) { letters.emplace(placed.key, placed.letter); }
  CRDT_QUERY char first() const { return letters.empty() ? ' ' : letters.begin()->second; }
  static std::string after(std::string key) {
    if (key.empty() || key.back() == 'z') return key + 'a';
    ++key.back();
    return key;
  }
  std::map<std::pair<std::string, int>, char> letters;
};
template struct FractionalKeys<false>;
template struct FractionalKeys<true>;

template <bool overwrites> struct CRDT_TYPE(ec) Ranking {
  CRDT_OPERATION CRDT_EFFECTOR void score(int team, int points) {
    totals[team] = overwrites ? points : std::max(totals[team], points);
  }
  CRDT_QUERY std::vector<std::pair<int, int>> table() const {
    std::vector<std::pair<int, int>> rows(totals.begin(), totals.end());
    std::ranges::stable_sort(rows, [](const auto &a, const auto &b) { return a.second > b.second; });
    return rows;
  }
  std::map<int, int> totals;
};
template struct Ranking<false>;
template struct Ranking<true>;
