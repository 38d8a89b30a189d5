// Code that cannot be run to its end blocks a proof, and the search goes on along the other paths.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

void report(int);

// expect: Spins ec=diverges:2
struct CRDT_TYPE(ec) Spins {
  CRDT_OPERATION CRDT_EFFECTOR void spin() {
    while (value >= 0 || value < 0) value = value / 2;
  }
  CRDT_OPERATION CRDT_EFFECTOR void set(int next) { value = next; }
  int value = 0;
};

// expect: Recurses ec=unknown
struct CRDT_TYPE(ec) Recurses {
  CRDT_OPERATION bool raise() const { return raise(); }
  CRDT_EFFECTOR void apply(bool) { raised = true; }
  bool raised = false;
};

// expect: LacksABody ec=diverges:2
struct CRDT_TYPE(ec) LacksABody {
  CRDT_OPERATION CRDT_EFFECTOR void set(int next) {
    if (next > 0) report(next);
    value = next;
  }
  int value = 0;
};
