// A mark counts when it is an argument of the user's own macro.
// RUN: check-verdicts %s
// RUN: not %crdt-check %s -- -DMISPLACED 2>&1 | FileCheck %s
#include <crdt/annotations.h>

#include <algorithm>

#define GETTER(mark, field)                                                                                  \
  mark int field##Value() const { return field; }
#define AS_IS(...) __VA_ARGS__

template <bool overwrites> struct AS_IS(CRDT_TYPE(ec)) Peak {
  AS_IS(AS_IS(CRDT_UPDATE) void raise(int to)) { level = std::max(level, to); }
  AS_IS(CRDT_MERGE) void merge(const Peak &other) {
    level = overwrites ? other.level : std::max(level, other.level);
    ++merges;
  }
  GETTER(CRDT_QUERY, level)
#ifdef MISPLACED
  // CHECK: :[[@LINE+1]]:10: error: CRDT_LOCAL belongs on a field
  GETTER(CRDT_LOCAL, merges)
#endif
  int level = 0;
  int merges = 0;
};

// expect: Peak<false> ec=converges
template struct Peak<false>;
// expect: Peak<true> ec=diverges
template struct Peak<true>;
