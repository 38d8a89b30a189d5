#include <crdt/annotations.h>

struct CRDT_TYPE() Counter {
#ifdef BROKEN
  CRDT_OPERATION CRDT_EFFECTOR void add(int n) { value = n; }
#else
  CRDT_OPERATION CRDT_EFFECTOR void add(int n) { value += n; }
#endif
  int value = 0;
};
