#include <crdt/annotations.h>

struct CRDT_TYPE() Register {
#ifdef BROKEN
  CRDT_OPERATION CRDT_EFFECTOR void raise(int n) { value = n; }
#else
  CRDT_OPERATION CRDT_EFFECTOR void raise(int n) { value = n > value ? n : value; }
#endif
  int value = 0;
};
