// Short arrays that name something are one number in a proof, however the code reads them.
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <map>
#include <set>
#include <unordered_map>

using Uuid = std::array<std::uint8_t, 16>;

enum class Order { Operator, Memcmp, Loop, Algorithm, HalfMemcmp, HalfLoop };

template <Order by> bool precedes(const Uuid &a, const Uuid &b) {
  if constexpr (by == Order::Operator) return a < b;
  if constexpr (by == Order::Memcmp) return std::memcmp(a.data(), b.data(), a.size()) < 0;
  if constexpr (by == Order::HalfMemcmp) return std::memcmp(a.data(), b.data(), 8) < 0;
  if constexpr (by == Order::Algorithm) return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
  for (unsigned i = 0; i < (by == Order::Loop ? 16 : 8); ++i)
    if (a[i] != b[i]) return a[i] < b[i];
  return false;
}

template <Order by> struct CRDT_TYPE(ec) Title {
  explicit Title(CRDT_REPLICA_ID const Uuid &self) : self(self) {}
  CRDT_UPDATE void set(int given) { ++version, author = self, value = given; }
  CRDT_MERGE void merge(const Title &other) {
    if (version < other.version || (version == other.version && precedes<by>(author, other.author)))
      version = other.version, author = other.author, value = other.value;
  }
  CRDT_QUERY int get() const { return value; }
  Uuid self, author{};
  long version = 0;
  int value = 0;
};
// expect: Title<Order::Operator> ec=converges
template struct Title<Order::Operator>;
// expect: Title<Order::Memcmp> ec=converges
template struct Title<Order::Memcmp>;
// expect: Title<Order::Loop> ec=converges
template struct Title<Order::Loop>;
// expect: Title<Order::Algorithm> ec=converges
template struct Title<Order::Algorithm>;
// expect: Title<Order::HalfMemcmp> ec=diverges
template struct Title<Order::HalfMemcmp>;
// expect: Title<Order::HalfLoop> ec=diverges
template struct Title<Order::HalfLoop>;

/// An id as C has it, as the key of a hash table.
struct NodeId {
  unsigned char bytes[12];
  bool operator==(const NodeId &other) const { return std::memcmp(bytes, other.bytes, sizeof bytes) == 0; }
  bool operator<(const NodeId &other) const { return std::memcmp(this, &other, sizeof *this) < 0; }
};
struct NodeHash {
  std::size_t operator()(const NodeId &id) const {
    std::size_t hash;
    std::memcpy(&hash, id.bytes, sizeof hash);
    return hash;
  }
};

template <bool overwrites> struct CRDT_TYPE(ec) Hits {
  CRDT_UPDATE void hit(CRDT_REPLICA_ID const NodeId &self) { ++counts[self]; }
  CRDT_MERGE void merge(const Hits &other) {
    for (const auto &[id, count] : other.counts) counts[id] = overwrites ? count : std::max(counts[id], count);
  }
  CRDT_QUERY long of(const NodeId &id) const { return counts.count(id) ? counts.at(id) : 0; }
  std::unordered_map<NodeId, long, NodeHash> counts;
};
// expect: Hits<false> ec=converges
template struct Hits<false>;
// expect: Hits<true> ec=diverges
template struct Hits<true>;

/// Fresh tags, of which the twin changes a byte.
template <bool stampsVersion> struct CRDT_TYPE(ec) Tagged {
  CRDT_UPDATE void add(int item, CRDT_FRESH NodeId tag) {
    if (stampsVersion) tag.bytes[0] = 4;
    items.emplace(tag, item);
  }
  CRDT_MERGE void merge(const Tagged &other) { items.insert(other.items.begin(), other.items.end()); }
  CRDT_QUERY bool has(int item) const {
    return std::any_of(items.begin(), items.end(), [&](const auto &entry) { return entry.second == item; });
  }
  std::map<NodeId, int> items;
};
// expect: Tagged<false> ec=converges
template struct Tagged<false>;
// expect: Tagged<true> ec=diverges
template struct Tagged<true>;

/// A pointer into an array sees a later assignment to the whole.
template <bool readsAfter> struct CRDT_TYPE(ec) Watcher {
  CRDT_OPERATION CRDT_EFFECTOR void offer(CRDT_CLOCK Uuid stamp) {
    const std::uint8_t *first = best.data();
    const std::uint8_t before = *first;
    best = std::max(best, stamp);
    lead = readsAfter ? *first : before;
  }
  Uuid best{};
  std::uint8_t lead = 0;
};
// expect: Watcher<true> ec=converges
template struct Watcher<true>;
// expect: Watcher<false> ec=diverges
template struct Watcher<false>;
