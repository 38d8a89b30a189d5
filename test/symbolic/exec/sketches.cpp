// Sketches as libraries write them: sizes in fields, hashes over raw bytes, and cached counts.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <cstring>
#include <vector>

namespace {

/// Reads whole words from the end backwards, and gives its result through a `void *`.
void hashBytes(const void *key, int length, void *out) {
  const auto *bytes = static_cast<const std::uint8_t *>(key);
  const auto *end = reinterpret_cast<const std::uint32_t *>(bytes + length);
  std::uint32_t hash = 0x9e3779b9U;
  for (int i = -length / 4; i != 0; ++i) hash = (hash + 0xc2b2ae3dU + end[i]) * 0x85ebca77U;
  *static_cast<std::uint32_t *>(out) = hash ^ hash >> 15U;
}

std::uint32_t hashOf(std::uint64_t key) {
  std::uint32_t hash = 0;
  hashBytes(&key, sizeof key, &hash);
  return hash;
}

} // namespace

/// The merge counts the bits anew, and a filter that seems empty answers at once.
template <bool marksDirty> class CRDT_TYPE(ec) Filter {
public:
  CRDT_UPDATE void add(std::uint64_t key) {
    for (std::uint16_t i = 1; i <= probes; ++i) bytes[place(key, i) / 8] |= 1U << place(key, i) % 8;
    isDirty = isDirty || marksDirty;
  }
  CRDT_MERGE void merge(const Filter &other) {
    count = 0;
    for (std::size_t i = 0; i < bits / 8; ++i) count += std::bitset<8>(bytes[i] |= other.bytes[i]).count();
    isDirty = false;
  }
  CRDT_QUERY bool mayHold(std::uint64_t key) const {
    if (!isDirty && count == 0) return false;
    for (std::uint16_t i = 1; i <= probes; ++i)
      if ((bytes[place(key, i) / 8] & 1U << place(key, i) % 8) == 0) return false;
    return true;
  }

private:
  std::size_t place(std::uint64_t key, std::uint16_t probe) const { return hashOf(key) * probe % bits; }

  std::uint16_t probes = 2;
  std::size_t bits = 512, count = 0;
  bool isDirty = false;
  std::vector<std::uint8_t> bytes = std::vector<std::uint8_t>(bits / 8);
};
// expect: Filter<true> ec=converges
template class Filter<true>;
// expect: Filter<false> ec=diverges
template class Filter<false>;

template <std::size_t filled> struct CRDT_TYPE(ec) Filled {
  Filled() { std::fill_n(steps.begin(), filled, 1); }
  CRDT_OPERATION CRDT_EFFECTOR void put(unsigned at, int to) {
    level = steps[(at + 98) % 100] == 1 ? std::max(level, to) : to;
  }
  std::vector<int> steps = std::vector<int>(100);
  int level = 0;
};
// expect: Filled<100> ec=converges
template struct Filled<100>;
// expect: Filled<99> ec=diverges
template struct Filled<99>;

/// The bound of a loop is known only if no call changes it.
template <bool shrinks> struct CRDT_TYPE(ec) Probed {
  CRDT_UPDATE void add(unsigned key) {
    for (std::uint16_t i = 1; i <= probes; ++i) mask |= 1U << (key + i) % 32;
    if (shrinks) probes = 1;
  }
  CRDT_MERGE void merge(const Probed &other) { mask |= other.mask; }
  CRDT_QUERY bool mayHold(unsigned key) const {
    for (std::uint16_t i = 1; i <= probes; ++i)
      if ((mask >> (key + i) % 32 & 1) == 0) return false;
    return true;
  }
  std::uint16_t probes = 2;
  unsigned mask = 0;
};
// expect: Probed<false> ec=converges
template struct Probed<false>;
// expect: Probed<true> ec=diverges
template struct Probed<true>;

template <std::size_t written> struct CRDT_TYPE(ec) Copied {
  static void put(void *to, std::uint32_t word) { std::memcpy(to, &word, written); }
  CRDT_OPERATION CRDT_EFFECTOR void raise(std::uint32_t to) {
    if (level < to) put(&level, to);
  }
  std::uint32_t level = 0;
};
// expect: Copied<4> ec=converges
template struct Copied<4>;
// expect: Copied<1> ec=diverges
template struct Copied<1>;

// expect: Mistaken ec=unknown:"*a cast from 'void *' to 'unsigned short *'*"
struct CRDT_TYPE(ec) Mistaken {
  static void put(void *to) { *static_cast<std::uint16_t *>(to) = 1; }
  CRDT_OPERATION CRDT_EFFECTOR void set() { put(&level); }
  std::uint32_t level = 0;
};

/// A caller that can set the count can make the next one overflow its field.
template <class Count> struct CRDT_TYPE(ec) Adopting {
  explicit Adopting(CRDT_REPLICA_ID std::uint16_t self) : self(self) {}
  CRDT_UPDATE void skipTo(Count count) { stamp = std::max(stamp, std::uint64_t{count} << 32U); }
  CRDT_UPDATE void touch() { stamp = ((stamp >> 32U) + 1) << 32U | self; }
  CRDT_MERGE void merge(const Adopting &other) { stamp = std::max(stamp, other.stamp); }
  CRDT_QUERY std::uint64_t latest() const { return stamp; }
  std::uint16_t self;
  std::uint64_t stamp = 0;
};
// expect: Adopting<*16_t> ec=converges
template struct Adopting<std::uint16_t>;
// expect: Adopting<*32_t> ec=diverges
template struct Adopting<std::uint32_t>;

/// A count that doubles fills its field in 32 calls.
// expect: Doubling ec=diverges?
struct CRDT_TYPE(ec) Doubling {
  CRDT_UPDATE void touch() { stamp = ((stamp >> 32U) + (stamp >> 32U) + 1) << 32U; }
  CRDT_UPDATE void step() { stamp = ((stamp >> 32U) + 1) << 32U; }
  CRDT_MERGE void merge(const Doubling &other) { stamp = std::max(stamp, other.stamp); }
  std::uint64_t stamp = 0;
};

/// A large constant that is no multiplier of a hash does not make a sum wrap.
// expect: Leased ec=converges
struct CRDT_TYPE(ec) Leased {
  CRDT_UPDATE void extend() { until += 2000000011U; }
  CRDT_MERGE void merge(const Leased &other) { until = std::max(until, other.until); }
  std::uint32_t until = 0;
};
