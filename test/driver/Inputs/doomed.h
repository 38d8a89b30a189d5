// Under faults.cpp, `InSolver` crashes the solver and `InReader` the front end. Without it, all converge.
#include <crdt/annotations.h>

struct CRDT_TYPE(ec) Before {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += amount; }
  int total = 0;
};
struct CRDT_TYPE(ec) InSolver {
  CRDT_OPERATION CRDT_EFFECTOR void offer(int bid) { best = bid > best && bid < 424242 ? bid : best; }
  int best = 0;
};
#ifdef READER
struct CRDT_TYPE(ec) InReader {
  CRDT_OPERATION CRDT_EFFECTOR void raise() { level = 13.25; }
  double level = 0;
};
#endif
struct CRDT_TYPE(ec) After {
  CRDT_OPERATION CRDT_EFFECTOR void take(int amount) { total -= amount; }
  int total = 0;
};
