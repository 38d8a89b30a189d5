// --execute reports no history that the contract or the policy forbids. Each claim here would fall to one.
// RUN: not %crdt-check --time-limit=300 --search-depth=1 --execute --format=json %s > %t
// RUN: grep -oE '"verdict": *"[a-z]+"' %t | FileCheck %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cassert>
#include <optional>
#include <set>

inline int opaque(int value) {
  asm volatile("" : "+r"(value));
  return value;
}

// CHECK: diverges
// CHECK-NEXT: diverges
// CHECK-NEXT: unknown
// CHECK-NEXT: unknown
// CHECK-NEXT: unknown
// CHECK-NEXT: unknown
struct CRDT_TYPE(ec, cc, rb_ec, psi_rb_ec, psi_ec, custom_ec) CRDT_SYNC(set, set) Ordered {
  struct Set {
    int value;
  };
  CRDT_OPERATION CRDT_RED Set set(int value) const { return {value}; }
  CRDT_EFFECTOR void apply(const Set &set) { value = opaque(set.value); }
  CRDT_CONFLICT static bool differ(const Set &a, const Set &b) { return a.value != b.value; }
  CRDT_QUERY int read() const { return value; }
  int value = 0;
};

// CHECK-NEXT: unknown
struct CRDT_TYPE(cc) CRDT_AT_LEAST_ONCE Promised {
  struct Write {
    int time, value;
  };
  CRDT_OPERATION Write write(int value, CRDT_CLOCK int time) const {
    CRDT_REQUIRE(value >= 0);
    assert(value != 2);
    return {time > last.time ? time : -1, value};
  }
  CRDT_EFFECTOR void apply(const Write &write) {
    assert(opaque(write.value) >= 0 && write.value != 2 && write.time > 0);
    if (write.time > last.time) last = write;
  }
  CRDT_QUERY int read(int index) const {
    assert(index == 0);
    return last.value;
  }
  Write last{0, 0};
};

// A remove cannot name a tag that it does not follow, and so is never overtaken under causal delivery.
// CHECK-NEXT: diverges
// CHECK-NEXT: unknown
struct CRDT_TYPE(ec, cc) Tagged {
  CRDT_OPERATION CRDT_EFFECTOR void add(CRDT_FRESH int tag) { tags.insert(opaque(tag)); }
  CRDT_OPERATION CRDT_EFFECTOR void remove(int tag) { tags.erase(tag); }
  CRDT_QUERY std::set<int> read() const { return tags; }
  std::set<int> tags;
};

// Code that has no model hides that one operation applies its own message, and that the other does not.
// CHECK-NEXT: unknown
struct CRDT_TYPE(ec) Unclear {
  CRDT_OPERATION int up() {
    apply(1);
    return 1;
  }
  CRDT_OPERATION int down() { return opaque(-1); }
  CRDT_EFFECTOR void apply(int amount) {
    asm volatile("" ::: "memory");
    __atomic_fetch_add(&total, amount, __ATOMIC_RELAXED);
  }
  int total = 0;
};

// CHECK-NEXT: diverges
struct CRDT_TYPE(sc) CRDT_AT_LEAST_ONCE Repeated {
  CRDT_OPERATION CRDT_EFFECTOR void count() { total += opaque(1); }
  int total = 0;
};
