// Converges, unless DOUBLES is defined. It includes no library, so that it is parsed in no time.
#pragma once
#include <crdt/annotations.h>

class CRDT_TYPE(ec) Counter {
public:
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += amount; }
#ifdef DOUBLES
  CRDT_OPERATION CRDT_EFFECTOR void twice() { total *= 2; }
#endif
  CRDT_QUERY int value() const { return total; }

private:
  int total = 0;
};
