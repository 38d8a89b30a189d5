// Loops over the set bits of a mask.
// RUN: check-verdicts %s -std=c++20
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

enum class Walk : std::uint8_t { MinusOne, Isolated, FromTheTop, Counted, SkipsEveryOther };

template <Walk walk, bool overwrites> class CRDT_TYPE(ec) Slots {
public:
  CRDT_UPDATE void tick(CRDT_REPLICA_ID unsigned slot) {
    CRDT_REQUIRE(slot < size);
    ++counts[slot];
    used |= std::uint64_t{1} << slot;
  }
  CRDT_MERGE void merge(const Slots &other) {
    std::uint64_t left = other.used;
    if constexpr (walk == Walk::Counted) {
      for (unsigned slot = 0; slot < size; ++slot)
        if ((left >> slot & 1) != 0) take(other, slot);
      return;
    }
    while (left != 0) {
      const std::uint64_t lowest = left & -left;
      const int slot = walk == Walk::FromTheTop ? 63 - std::countl_zero(left) : std::countr_zero(left);
      take(other, slot);
      if constexpr (walk == Walk::MinusOne || walk == Walk::SkipsEveryOther) left &= left - 1;
      if constexpr (walk == Walk::Isolated) left ^= lowest;
      if constexpr (walk == Walk::FromTheTop) left &= ~(std::uint64_t{1} << slot);
      if constexpr (walk == Walk::SkipsEveryOther) left &= left - 1;
    }
  }
  CRDT_QUERY std::uint64_t count(unsigned slot) const {
    return slot < size && (used & std::uint64_t{1} << slot) != 0 ? counts[slot] : 0;
  }

private:
  void take(const Slots &other, unsigned slot) {
    counts[slot] = overwrites ? other.counts[slot] : std::max(counts[slot], other.counts[slot]);
    used |= std::uint64_t{1} << slot;
  }

  static constexpr unsigned size = 40;
  std::uint64_t used = 0;
  std::array<std::uint64_t, size> counts{};
};
// expect: Slots<Walk::MinusOne, false> ec=converges
template class Slots<Walk::MinusOne, false>;
// expect: Slots<Walk::Isolated, false> ec=converges
template class Slots<Walk::Isolated, false>;
// expect: Slots<Walk::FromTheTop, false> ec=converges
template class Slots<Walk::FromTheTop, false>;
// expect: Slots<Walk::Counted, false> ec=converges
template class Slots<Walk::Counted, false>;
// expect: Slots<Walk::MinusOne, true> ec=diverges
template class Slots<Walk::MinusOne, true>;
// expect: Slots<Walk::SkipsEveryOther, false> ec=diverges
template class Slots<Walk::SkipsEveryOther, false>;

/// Each iteration sets a bit of its own, or else one that depends on an earlier iteration.
template <unsigned looksBack> struct CRDT_TYPE(ec) Lamps {
  CRDT_UPDATE void light(unsigned lamp) { lit |= 1U << lamp % 8; }
  CRDT_MERGE void merge(const Lamps &other) {
    for (unsigned left = other.lit; left != 0; left &= left - 1)
      if (const int lamp = __builtin_ctz(left); (lit << looksBack >> lamp & 1) == 0) lit |= 1U << lamp;
  }
  unsigned lit = 0;
};
// expect: Lamps<0> ec=converges
template struct Lamps<0>;
// expect: Lamps<1> ec=diverges
template struct Lamps<1>;
