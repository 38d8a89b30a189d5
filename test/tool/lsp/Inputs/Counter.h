#include <crdt/annotations.h>

struct CRDT_TYPE() Counter {
  CRDT_OPERATION CRDT_EFFECTOR void add(int n) { value += n; }
  int value = 0;
};
