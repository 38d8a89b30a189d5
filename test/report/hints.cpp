// Advice fits the class that it is given to.
// RUN: not %crdt-check --time-limit=600 %s -- -std=c++20 | FileCheck %s --implicit-check-not=sum: \
// RUN:   --implicit-check-not=tombstone --implicit-check-not=--suggest
#include <crdt/annotations.h>

#include <array>
#include <set>

int scaled(int amount);

// CHECK: error: unknown whether 'AllHidden'
// CHECK: note: the search for a counterexample could try no call, since it could not run 'add'
struct CRDT_TYPE(ec) AllHidden {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += scaled(amount); }
  int total = 0;
};

// CHECK: error: unknown whether 'HalfHidden'
// CHECK: note: the search could not run 'add'; with the rest, it found no counterexample
struct CRDT_TYPE(ec) HalfHidden {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += scaled(amount); }
  CRDT_OPERATION CRDT_EFFECTOR void step() { ++total; }
  int total = 0;
};

// CHECK: error: unknown whether 'FarOff' {{.*}} 'step' and 'wrap' give the same result in either order
// CHECK: note: the proof could not rule out this case, {{.*}}: a state where turns == {{(899999999|900000000)$}}
// CHECK: note: try to search further with --search-depth={{[0-9]+$}}
struct CRDT_TYPE(ec) FarOff {
  CRDT_OPERATION CRDT_EFFECTOR void step() { ++turns; }
  CRDT_OPERATION CRDT_EFFECTOR void wrap() { wrapped = wrapped || turns == 900'000'000; }
  int turns = 0;
  bool wrapped = false;
};

// CHECK: error: 'Toggled' diverges
// CHECK: note: 'merge' is not idempotent
struct CRDT_TYPE(ec) Toggled {
  CRDT_UPDATE void raise() { flags |= 1U; }
  CRDT_MERGE void merge(const Toggled &other) { flags ^= other.flags; }
  unsigned flags = 0;
};

// CHECK: error: 'Capped' diverges
struct CRDT_TYPE(ec) Capped {
  CRDT_OPERATION CRDT_EFFECTOR void put(int item) {
    if (!items.empty()) items.erase(items.begin());
    items.insert(item);
  }
  std::set<int> items;
};

// CHECK: error: 'Plain' diverges
// CHECK: note: tag each add and remove only the tags that the caller has seen, or leave a tombstone
// CHECK: note: it converges under {{.*}}: claim CRDT_TYPE(psi_rb_ec) with CRDT_SYNC(add, drop) if
struct CRDT_TYPE(cc) Plain {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_OPERATION CRDT_EFFECTOR void drop(int item) { items.erase(item); }
  std::set<int> items;
};

// CHECK: error: 'Owner' diverges
// CHECK: note: 1. replica A calls claim(#1)
// CHECK: note: replica A applies 1, 2 and gets holder == #2; replica B applies 2, 1 and gets holder == #1
// CHECK: note: #1 is 0x{{[0-9a-f]+}} and #2 is 0x{{[0-9a-f]+$}}
struct CRDT_TYPE(ec) Owner {
  using Id = std::array<unsigned char, 16>;
  CRDT_OPERATION CRDT_EFFECTOR void claim(CRDT_FRESH Id id) { holder = id; }
  Id holder{};
};
