// Signed zeros, NaNs and products that wrap.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <cmath>
#include <cstdint>
#include <set>
#include <string>

// 0.0 and -0.0 are one answer, but their texts and reciprocals differ.
// expect: Peak<AsNumber> ec=converges
// expect: Peak<Halved> ec=converges
// expect: Peak<AsText> ec=diverges
// expect: Peak<Inverted> ec=diverges
template <class Shown> struct CRDT_TYPE(ec) Peak {
  CRDT_OPERATION CRDT_EFFECTOR void observe(double level) { peak = std::fmax(peak, level); }
  CRDT_QUERY auto read() const { return Shown::of(peak); }
  double peak = -1;
};
struct AsNumber {
  static double of(double level) { return level; }
};
struct Halved {
  static double of(double level) { return level / 2; }
};
struct AsText {
  static std::string of(double level) { return std::to_string(level); }
};
struct Inverted {
  static double of(double level) { return 1 / level; }
};
template struct Peak<AsNumber>;
template struct Peak<Halved>;
template struct Peak<AsText>;
template struct Peak<Inverted>;

// A number that is only copied keeps its sign. The text of a NaN shows a sign that proofs do not follow.
// expect: Latest<true> ec=converges
// expect: Latest<false> ec=diverges
template <bool TestsClock> struct CRDT_TYPE(ec) Latest {
  CRDT_OPERATION CRDT_EFFECTOR void write(CRDT_CLOCK int now, double given) {
    if (std::isnan(given) || (TestsClock && now <= time)) return;
    time = now;
    value = given;
  }
  CRDT_QUERY std::string read() const { return std::to_string(value); }
  int time = 0;
  double value = 0;
};
template struct Latest<true>;
template struct Latest<false>;

// A set takes a NaN for any of its keys.
// expect: Ratios<true> ec=converges
// expect: Ratios<false> ec=diverges
template <bool SkipsNaN> struct CRDT_TYPE(ec) Ratios {
  CRDT_UPDATE void add(int part, int whole) {
    const double ratio = static_cast<double>(part) / whole;
    if (!SkipsNaN || !std::isnan(ratio)) ratios.insert(ratio);
  }
  CRDT_MERGE void merge(const Ratios &other) {
    for (const double ratio : other.ratios) ratios.insert(ratio);
  }
  CRDT_QUERY bool has(double ratio) const { return ratios.count(ratio) != 0; }
  std::set<double> ratios;
};
template struct Ratios<true>;
template struct Ratios<false>;

// expect: Levels<true> ec=converges
// expect: Levels<false> ec=diverges
template <bool IsPromised> struct CRDT_TYPE(ec) Levels {
  struct Add {
    double level;
  };
  CRDT_OPERATION Add add(double level) const {
    CRDT_REQUIRE(!IsPromised || std::isfinite(level));
    return {level};
  }
  CRDT_EFFECTOR void apply(const Add &message) { levels.insert(message.level); }
  std::set<double> levels;
};
template struct Levels<true>;
template struct Levels<false>;

// expect: Scaled<std::int64_t> ec=converges
// expect: Scaled<std::uint32_t> ec=diverges
template <class Number> struct CRDT_TYPE(ec) Scaled {
  CRDT_OPERATION CRDT_EFFECTOR void write(std::uint32_t given) {
    if (Number{given} * 3 + 1 > Number{given}) return;
    last = given;
  }
  std::uint32_t last = 0;
};
template struct Scaled<std::int64_t>;
template struct Scaled<std::uint32_t>;

// expect: Traffic<true> ec=converges
// expect: Traffic<false> ec=diverges
template <bool Adds> struct CRDT_TYPE(ec) Traffic {
  CRDT_OPERATION CRDT_EFFECTOR void addPackets(std::uint64_t count, std::uint64_t size) {
    bytes += count * size;
  }
  CRDT_OPERATION CRDT_EFFECTOR void addBytes(std::uint64_t count) { bytes = Adds ? bytes + count : count; }
  std::uint64_t bytes = 0;
};
template struct Traffic<true>;
template struct Traffic<false>;

// A sum wraps however the product reaches it.
// expect: Carries<*Product> ec=diverges
// expect: Carries<NoProduct*> ec=converges
template <class Route> struct CRDT_TYPE(ec) Carries {
  CRDT_OPERATION CRDT_EFFECTOR void write(bool given) {
    if (Route::sum() < 5) last = given ? 1 : 2;
  }
  int last = 0;
};
constexpr std::uint32_t third = 0x55555555;
struct StoredProduct {
  static std::uint32_t sum() {
    std::uint32_t hash = third;
    hash *= 3;
    hash += 2;
    return hash;
  }
};
struct PassedProduct {
  std::uint32_t hash = third;
  static void mix(std::uint32_t &seed) { seed *= 3; }
  static std::uint32_t sum() {
    PassedProduct state;
    mix(state.hash);
    return state.hash + 2;
  }
};
struct NoProductNearby {
  static std::uint32_t sum() {
    std::uint32_t hash = third;
    return hash + 2;
  }
};
template struct Carries<StoredProduct>;
template struct Carries<PassedProduct>;
template struct Carries<NoProductNearby>;
