// The best element of a table that replicas hold in different orders.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

template <bool leavesTies> class CRDT_TYPE(ec) Auction {
public:
  CRDT_OPERATION CRDT_EFFECTOR void bid(int bidder, int amount) {
    bids[bidder] = std::max(bids[bidder], amount);
  }
  CRDT_QUERY int winner() const {
    if (bids.empty()) return 0;
    const auto isWorse = [](const auto &one, const auto &other) {
      return one.second < other.second ||
             (!leavesTies && one.second == other.second && one.first < other.first);
    };
    return std::max_element(bids.begin(), bids.end(), isWorse)->first;
  }

private:
  std::unordered_map<int, int> bids;
};

// expect: Auction<false> ec=converges
template class Auction<false>;
// expect: Auction<true> ec=diverges:2
template class Auction<true>;

/// The first element is kept as a copy, and a floor may take its place.
template <bool startsAbove> class CRDT_TYPE(ec) Latest {
public:
  CRDT_OPERATION CRDT_EFFECTOR void note(int day, int level) { days[day] = std::max(days[day], level); }
  CRDT_QUERY int last() const {
    if (days.empty()) return 0;
    std::pair<int, int> best = *days.begin();
    if (startsAbove) ++best.second;
    for (const auto &entry : days)
      if (best.first < entry.first) best = entry;
    return best.second;
  }

private:
  std::unordered_map<int, int> days;
};

// expect: Latest<false> ec=converges
template class Latest<false>;
// expect: Latest<true> ec=diverges:2
template class Latest<true>;
