// All NaNs have one rank in a proof, and no place among keys.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <cmath>
#include <set>
#include <string>

enum class Shown { Test, Sign, Text };

/// The last NaN to arrive stays, and some answers show its sign.
template <Shown How> struct CRDT_TYPE(ec) Spoilt {
  CRDT_OPERATION CRDT_EFFECTOR void put(double reading) {
    if (std::isnan(reading)) last = reading;
  }
  CRDT_QUERY auto show() const {
    if constexpr (How == Shown::Text)
      return std::to_string(last);
    else if constexpr (How == Shown::Sign)
      return std::signbit(last);
    else
      return std::isnan(last);
  }
  double last = 0;
};
// expect: Spoilt<Shown::Test> ec=converges
template struct Spoilt<Shown::Test>;
// expect: Spoilt<Shown::Sign> ec=diverges?
template struct Spoilt<Shown::Sign>;
// expect: Spoilt<Shown::Text> ec=diverges?
template struct Spoilt<Shown::Text>;

/// A NaN is equivalent to every key, so erasing it empties a set.
template <bool Promised> struct CRDT_TYPE(ec) Sieve {
  CRDT_OPERATION int sift(double level, int value) const {
    CRDT_REQUIRE(!Promised || !std::isnan(level));
    std::set<double> levels{1.0, 2.0};
    return levels.erase(level) == 2 ? value : 0;
  }
  CRDT_EFFECTOR void apply(int value) {
    if (value != 0) last = value;
  }
  int last = 0;
};
// expect: Sieve<true> ec=converges
template struct Sieve<true>;
// expect: Sieve<false> ec=diverges?
template struct Sieve<false>;
