// RUN: check-verdicts %s
// Z3 is told a large bound only once a model breaks one. These proofs need the bounds of `int`.
#include <climits>
#include <crdt/annotations.h>

template <int room> struct CRDT_TYPE(ec) NearTheTop {
  CRDT_OPERATION CRDT_EFFECTOR void set(int low, int high) {
    if (low >= INT_MAX - room && high > low) value = !value;
    if (low == 0) value = true;
  }
  bool value = false;
};
// expect: NearTheTop<0> ec=converges
template struct NearTheTop<0>;
// expect: NearTheTop<1> ec=diverges
template struct NearTheTop<1>;

template <int room> struct CRDT_TYPE(ec) NearTheBottom {
  CRDT_OPERATION CRDT_EFFECTOR void set(int low, int high) {
    if (high <= INT_MIN + room && high > low) value = !value;
    if (low == 0) value = true;
  }
  bool value = false;
};
// expect: NearTheBottom<0> ec=converges
template struct NearTheBottom<0>;
// expect: NearTheBottom<1> ec=diverges
template struct NearTheBottom<1>;
