// A model of a container or an algorithm accounts for the user's code, or the call is refused.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <ranges>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

// A hash may throw, or change something.
// expect: Guests<Mixed> ec=converges
// expect: Guests<Rotated> ec=converges
// expect: Guests<Picky> ec=diverges
// expect: Guests<Tallied> ec=unknown:"side effects"
struct Mixed {
  std::size_t operator()(int id) const { return static_cast<std::size_t>(id) * 31U; }
};
struct Rotated {
  std::size_t operator()(int id) const { return std::rotl(static_cast<std::size_t>(id), 5); }
};
struct Picky {
  std::size_t operator()(int id) const { return id < 0 ? throw std::out_of_range("id") : 0; }
};
struct Tallied {
  static inline std::size_t calls = 0;
  std::size_t operator()(int /*id*/) const { return calls++; }
};
template <class Hash> struct CRDT_TYPE(ec) Guests {
  struct Join {
    int id;
  };
  CRDT_OPERATION Join join(int id) const { return {id}; }
  CRDT_EFFECTOR void apply(const Join &message) { ids.insert(message.id); }
  CRDT_QUERY std::size_t count() const { return ids.size(); }
  std::unordered_set<int, Hash> ids;
};
template struct Guests<Mixed>;
template struct Guests<Rotated>;
template struct Guests<Picky>;
template struct Guests<Tallied>;

// An allocator of the user's may do anything.
// expect: Seats<std::allocator<int>> ec=converges
// expect: Seats<Metered<int>> ec=unknown:"the code of 'Metered<int>'"
inline std::size_t allocations = 0;
template <class T> struct Metered {
  using value_type = T;
  Metered() = default;
  template <class Other> explicit Metered(const Metered<Other> & /*other*/) {}
  T *allocate(std::size_t count) { return ++allocations, std::allocator<T>().allocate(count); }
  void deallocate(T *memory, std::size_t count) { std::allocator<T>().deallocate(memory, count); }
  bool operator==(const Metered &) const = default;
};
template <class Allocator> struct CRDT_TYPE(ec) Seats {
  CRDT_OPERATION CRDT_EFFECTOR void take(int seat) {
    taken.insert(seat);
    cost[seat] = std::max(cost[seat], allocations);
  }
  std::set<int, std::less<>, Allocator> taken;
  std::map<int, std::size_t> cost;
};
template struct Seats<std::allocator<int>>;
template struct Seats<Metered<int>>;

// `try_emplace` promises not to move from its arguments if it refuses them. `emplace` does not, and libstdc++
// does move from them in an unordered map.
// expect: Labels<std::map<*>, true> ec=converges
// expect: Labels<std::map<*>, false> ec=unknown
// expect: Labels<std::unordered_map<*>, false> ec=diverges
template <class Map, bool Tries> struct CRDT_TYPE(ec) Labels {
  CRDT_OPERATION CRDT_EFFECTOR void label(int id, std::string text) {
    auto [place, isNew] =
        Tries ? labels.try_emplace(id, std::move(text)) : labels.emplace(id, std::move(text));
    if (!isNew) place->second = std::max(place->second, text);
  }
  Map labels;
};
template struct Labels<std::map<int, std::string>, true>;
template struct Labels<std::map<int, std::string>, false>;
template struct Labels<std::unordered_map<int, std::string>, false>;

// A transparent hash must give one number for each form of a key.
// expect: Tags<0> ec=converges
// expect: Tags<1> ec=unknown:"two forms of one key"
template <std::size_t Skew> struct CRDT_TYPE(ec) Tags {
  struct Hash {
    using is_transparent = void;
    std::size_t operator()(const std::string &tag) const { return std::hash<std::string>()(tag); }
    std::size_t operator()(std::string_view tag) const { return std::hash<std::string_view>()(tag) ^ Skew; }
  };
  CRDT_OPERATION CRDT_EFFECTOR void add(const std::string &tag) { tags.insert(tag); }
  CRDT_QUERY bool has(const std::string &tag) const { return tags.contains(std::string_view(tag)); }
  std::unordered_set<std::string, Hash, std::equal_to<>> tags;
};
template struct Tags<0>;
template struct Tags<1>;

// `reduce` may group its terms as it likes.
// expect: Peak<true> ec=converges
// expect: Peak<false> ec=unknown:"its grouping"
template <bool Commutes> struct CRDT_TYPE(ec) Peak {
  CRDT_OPERATION CRDT_EFFECTOR void read(int level) {
    const std::array<int, 1> levels{level};
    peak = std::reduce(levels.begin(), levels.end(), peak,
                       [](int left, int right) { return std::max(left, Commutes ? right : right / 2); });
  }
  int peak = 0;
};
template struct Peak<true>;
template struct Peak<false>;

// `sort` may put equivalent elements in either order.
// expect: Bids<true> ec=converges
// expect: Bids<false> ec=unknown:"leave the order open"
template <bool IsStable> struct CRDT_TYPE(ec) Bids {
  CRDT_OPERATION CRDT_EFFECTOR void bid(int amount) {
    std::array<std::pair<int, int>, 2> bids{{{0, std::max(best, amount)}, {0, amount}}};
    auto byRank = [](const auto &left, const auto &right) { return left.first < right.first; };
    IsStable ? std::stable_sort(bids.begin(), bids.end(), byRank)
             : std::sort(bids.begin(), bids.end(), byRank);
    best = bids[0].second;
  }
  int best = 0;
};
template struct Bids<true>;
template struct Bids<false>;

// A filter remembers where it began.
// expect: Waiting<false> ec=converges
// expect: Waiting<true> ec=unknown:"remembers where it began"
template <bool Rewrites> struct CRDT_TYPE(ec) Waiting {
  CRDT_OPERATION CRDT_EFFECTOR void wait(int ticket) {
    std::array<int, 2> line{0, last};
    auto real = line | std::views::filter([](int each) { return each >= 0 && each != 0; });
    if (ticket <= last) return;
    if (Rewrites && real.empty()) line[0] = ticket;
    for (const int each : real) last = each;
    if (!Rewrites) last = ticket;
  }
  int last = 0;
};
template struct Waiting<false>;
template struct Waiting<true>;

// Views and sorted containers of ordinary kinds keep their proofs.
// expect: Scores ec=converges
struct CRDT_TYPE(ec) Scores {
  CRDT_UPDATE void raise(int player, int score) { best[player] = std::max(best[player], score); }
  CRDT_MERGE void merge(const Scores &other) {
    for (const auto &[player, score] : other.best) raise(player, score);
  }
  CRDT_QUERY int above(int bar) const {
    auto high = best | std::views::values | std::views::filter([bar](int score) { return score > bar; });
    return high.empty() ? 0 : static_cast<int>(std::ranges::distance(high));
  }
  CRDT_QUERY int named(int bar) const {
    auto high = best | std::views::filter([bar](const auto &entry) { return entry.second > bar; });
    int sum = 0;
    for (const auto &entry : high) sum += entry.second;
    return high.empty() ? -1 : sum;
  }
  std::map<int, int> best;
};

// Elements whose destructor has effects have no model, and nor have the iterators to them.
// expect: Vault ec=unknown:"destructor with effects"
struct Wiped {
  static inline int ended = 0;
  int level = 0;
  ~Wiped() { ++ended; }
};
struct CRDT_TYPE(ec) Vault {
  CRDT_OPERATION CRDT_EFFECTOR void raise(int key) {
    auto found = secrets.find(key);
    if (found != secrets.end()) ++found->second.level;
  }
  std::map<int, Wiped> secrets;
};
