// A crash or a hang in the user's code is reported with its history, and does the tool no harm.
// RUN: not %crdt-check --time-limit=300 --search-depth=1 --execute %s 2>&1 | FileCheck %s
#include <crdt/annotations.h>

#include <cstdlib>
#include <string>

inline int opaque(int value) {
  asm volatile("" : "+r"(value));
  return value;
}

// CHECK: error: 'Crashes' diverges
// CHECK: calls add(1)
// CHECK: a bad address
struct CRDT_TYPE(ec) Crashes {
  CRDT_OPERATION int add(int amount) const { return opaque(amount); }
  CRDT_EFFECTOR void apply(int amount) { *(opaque(amount) == 1 ? nullptr : &total) += amount; }
  CRDT_QUERY int read() const { return total; }
  int total = 0;
};

// CHECK: error: 'Hangs' diverges
// CHECK: still running
struct CRDT_TYPE(ec) Hangs {
  CRDT_OPERATION int add() const { return 1; }
  CRDT_EFFECTOR void apply(int amount) {
    total += amount;
    while (opaque(total) == 2) {
    }
  }
  CRDT_QUERY int read() const { return total; }
  int total = 0;
};

// CHECK: error: 'Greedy' diverges
// CHECK: more than 1 GB of memory
struct CRDT_TYPE(ec) Greedy {
  CRDT_OPERATION int grow() const { return 31; }
  CRDT_EFFECTOR void apply(int bits) { text.reserve(std::size_t{1} << opaque(bits)); }
  std::string text;
};

// Outside an effector it refutes nothing.
// CHECK-DAG: unknown whether 'Quits' converges
// CHECK-DAG: warning: {{.*}}Quits
// CHECK-DAG: exit(7)
struct CRDT_TYPE(ec) Quits {
  CRDT_OPERATION int add(int amount) const {
    if (opaque(total) == 1) std::exit(7);
    return amount;
  }
  CRDT_EFFECTOR void apply(int amount) { total += opaque(amount); }
  CRDT_QUERY int read() const { return total; }
  int total = 0;
};

// CHECK: warning: 'Peeks' crashes or hangs
// CHECK: calls add()
// CHECK: read() then crashes: a call of exit(8)
struct CRDT_TYPE(ec) Peeks {
  CRDT_OPERATION int add() const { return 1; }
  CRDT_EFFECTOR void apply(int amount) { total += opaque(amount); }
  CRDT_QUERY int read() const {
    if (total == 1) std::exit(8);
    return total;
  }
  int total = 0;
};
