// The search passes NaN and -0.0, and a history that needs a NaN offers the promise that rules it out.
// RUN: check-verdicts %s
// RUN: not %crdt-check %s | FileCheck %s
#include <crdt/annotations.h>

// expect: Peak<false> ec=diverges:2
// expect: Peak<true> ec=converges?
// CHECK: 'Peak<false>' diverges
// CHECK: calls record({height: nan})
// CHECK: note: this needs a NaN: if callers never pass one to 'record', promise CRDT_REQUIRE(!std::isnan(wave.height))
template <bool Promises> struct CRDT_TYPE(ec) Peak {
  struct Wave {
    double height;
  };
  CRDT_OPERATION CRDT_EFFECTOR void record(Wave wave) {
    CRDT_REQUIRE(!Promises || wave.height <= 0 || wave.height > 0);
    if (!hasPeak || wave.height > peak) peak = wave.height;
    hasPeak = true;
  }
  double peak = 0;
  bool hasPeak = false;
};
template struct Peak<false>;
template struct Peak<true>;

// As answers the two zeros are equal, but code can tell them apart.
// expect: Zero<true> ec=diverges:2
// expect: Zero<false> ec=converges?
template <bool Divides> struct CRDT_TYPE(ec) Zero {
  CRDT_OPERATION CRDT_EFFECTOR void reset(double next) {
    CRDT_REQUIRE(next == 0);
    zero = next;
  }
  CRDT_QUERY double read() const { return Divides ? 1 / zero : zero; }
  double zero = 0;
};
template struct Zero<true>;
template struct Zero<false>;
