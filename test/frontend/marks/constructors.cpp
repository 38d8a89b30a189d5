// Each class converges if its replicas start with `safe` set, and so shows which constructor built them.
// RUN: not %crdt-check %s | FileCheck %s --implicit-check-not=error:
// clang-format off
#include <crdt/annotations.h>

struct Cell {
  Cell() = default;
  explicit Cell(bool safe) : safe(safe) {}
  CRDT_OPERATION CRDT_EFFECTOR void set(int next) { if (!safe || next > value) value = next; }
  CRDT_QUERY int get() const { return value; }
  bool safe = false;
  int value = 0;
};

// CHECK: remark: 'ById' converges
struct CRDT_TYPE() ById : Cell {
  ById() {}
  ById(CRDT_REPLICA_ID int, Cell &) {}
  ById(CRDT_REPLICA_ID int) : Cell(true) {}
};

// CHECK: error: 'ByDefault' diverges
struct CRDT_TYPE() ByDefault : Cell {
  ByDefault() {}
  ByDefault(int) : Cell(true) {}
};

// CHECK: remark: 'KeepsDefault<T>' converges
template <class T> struct CRDT_TYPE() KeepsDefault : Cell {
  KeepsDefault(int, bool safe = sizeof(T *) != 0) : Cell(safe) {}
};

// CHECK: error: 'Arbitrary' diverges
struct CRDT_TYPE() Arbitrary : Cell {
  Arbitrary(bool safe) : Cell(safe) {}
};

// CHECK: remark: 'Promised' converges
struct CRDT_TYPE() Promised : Cell {
  Promised(bool safe) : Cell(safe) { CRDT_REQUIRE(safe); }
};

// CHECK: remark: 'Inherited' converges
struct CRDT_TYPE() Inherited : ById {
  using ById::ById;
};
