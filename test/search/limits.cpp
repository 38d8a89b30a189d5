// Code that cannot be run to its end blocks a proof, and the search goes on along the other paths.
// RUN: not %crdt-check --format=json %s | %python %S/Inputs/expect.py %s
#include <crdt/annotations.h>

void report(int);

// EXPECT: Spins ec=2
struct CRDT_TYPE(ec) Spins {
  CRDT_OPERATION CRDT_EFFECTOR void spin() {
    while (value >= 0 || value < 0) value = value / 2;
  }
  CRDT_OPERATION CRDT_EFFECTOR void set(int next) { value = next; }
  int value = 0;
};

// EXPECT: Recurses ec=unknown
struct CRDT_TYPE(ec) Recurses {
  CRDT_OPERATION bool raise() const { return raise(); }
  CRDT_EFFECTOR void apply(bool) { raised = true; }
  bool raised = false;
};

// EXPECT: LacksABody ec=2
struct CRDT_TYPE(ec) LacksABody {
  CRDT_OPERATION CRDT_EFFECTOR void set(int next) {
    if (next > 0) report(next);
    value = next;
  }
  int value = 0;
};
