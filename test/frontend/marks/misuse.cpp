// RUN: %crdt-check %s > %t 2>&1; test $? -eq 2
// RUN: FileCheck %s --implicit-check-not=error: < %t
// clang-format off
#include <crdt/annotations.h>

#include <variant>

struct Add { int amount; };
struct Reset {};
#define SOUND CRDT_OPERATION Add add() const { return {1}; } CRDT_EFFECTOR void apply(const Add &) {}

// CHECK-DAG: misuse.cpp:[[@LINE+1]]:8: error: unknown policy 'psirb'; did you mean 'psi-rb'? The policies are ec, fifo, cc,
struct CRDT_TYPE(ec, psirb) Policy { SOUND };

// CHECK-DAG: :[[@LINE+1]]:8: error: 'Empty' has nothing to check: mark its methods with CRDT_OPERATION and CRDT_EFFECTOR
struct CRDT_TYPE() Empty { CRDT_QUERY int get() const { return 0; } };

// CHECK-DAG: :[[@LINE+1]]:26: error: CRDT_SYNC takes the names of two operations
struct CRDT_TYPE(psi-rb) CRDT_SYNC(add) Half { SOUND };

// CHECK-DAG: :[[@LINE+2]]:26: error: in CRDT_SYNC: 'Pairs' has no method 'ad'; did you mean 'add'?
// CHECK-DAG: :[[@LINE+1]]:26: error: in CRDT_SYNC: 'Pairs' has no operation 'apply'
struct CRDT_TYPE(psi_rb) CRDT_SYNC(ad, apply) Pairs { SOUND };

struct CRDT_TYPE() Messages {
  SOUND
  // CHECK-DAG: :[[@LINE+1]]:3: error: no effector takes the message 'Reset' of 'either'; write 'CRDT_EFFECTOR void apply(const Reset &)'
  CRDT_OPERATION std::variant<Add, Reset> either() const { return Reset{}; }
};

struct CRDT_TYPE() Effectors {
  SOUND
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'apply' and 'again' both apply 'Add'
  CRDT_EFFECTOR void again(Add) {}
};

struct CRDT_TYPE() Signatures {
  SOUND
  // CHECK-DAG: :[[@LINE+1]]:3: error: the operation 'silent' returns no message; return one, or add CRDT_EFFECTOR
  CRDT_OPERATION void silent() {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: the effector 'two' must take one message
  CRDT_EFFECTOR void two(int, int) {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_CONFLICT belongs on a test of two messages: write 'static bool clash(
  CRDT_CONFLICT bool clash(Add, Add) { return true; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_INVARIANT belongs on a test of the state: write 'bool holds() const'
  CRDT_INVARIANT bool holds() { return true; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: the query 'show' returns nothing
  CRDT_QUERY void show() const {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_QUERY belongs on a method of a replica, and 'shared' is static
  CRDT_QUERY static int shared() { return 0; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_RED belongs on an operation; add CRDT_OPERATION to 'red'
  CRDT_RED void red() {}
  // CHECK-DAG: :[[@LINE+1]]:15: error: CRDT_FRESH belongs on a parameter of a constructor, operation or update, and 'helper' is none
  void helper(CRDT_FRESH int) {}
  // CHECK-DAG: :[[@LINE+1]]:43: error: a parameter cannot be both CRDT_REPLICA_ID and CRDT_CLOCK
  CRDT_OPERATION Add both(CRDT_REPLICA_ID CRDT_CLOCK int) const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:36: error: CRDT_REQUIRE belongs in a constructor, operation or update, and 'at' is none
  CRDT_QUERY int at(int i) const { CRDT_REQUIRE(i > 0); return i; }
};

struct CRDT_TYPE(custom) Stranger {
  SOUND
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'clash' takes 'Reset', which no operation returns
  CRDT_CONFLICT static bool clash(Add, Reset) { return true; }
};

struct CRDT_TYPE() Generic {
  SOUND
  // CHECK-DAG: :[[@LINE+1]]:22: error: 'has' is a template that this file does not instantiate
  template <class T> CRDT_QUERY bool has(T) const { return true; }
};

struct CRDT_TYPE() Mixed {
  SOUND
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'Mixed' mixes two styles: 'add' is operation-based and 'touch' is state-based
  CRDT_UPDATE void touch() {}
};

// CHECK-DAG: :[[@LINE+2]]:8: error: 'psi' is a policy for operation-based classes
// CHECK-DAG: :[[@LINE+1]]:8: error: 'NoMerge' has updates and no merge
struct CRDT_TYPE(psi) NoMerge { CRDT_UPDATE void touch() {} };

// CHECK-DAG: :[[@LINE+1]]:8: error: 'NoUpdate' has nothing to check: mark the methods that change it with CRDT_UPDATE or CRDT_DELTA
struct CRDT_TYPE() NoUpdate { CRDT_MERGE void merge(const NoUpdate &) {} };

struct CRDT_TYPE() Payload {
  CRDT_UPDATE void touch() {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: the merge must take another replica, or what one sends: write 'merge(const Payload &)'
  CRDT_MERGE void merge(int) {}
};

struct CRDT_TYPE() Idle {
  CRDT_UPDATE void touch() {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: a const merge must return the whole new state
  CRDT_MERGE void merge(const Idle &) const {}
};

struct CRDT_TYPE() Twice {
  CRDT_UPDATE void touch() {}
  CRDT_MERGE void merge(const Twice &) {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'merge' and 'merge' both merge 'Twice'; keep the mark for one
  CRDT_MERGE void merge(Twice &&) {}
};

struct CRDT_TYPE() Deltas {
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'touch' must return a delta that 'merge' takes: return 'Deltas', or use CRDT_UPDATE
  CRDT_DELTA int touch() { return 0; }
  CRDT_MERGE void merge(const Deltas &) {}
};

// CHECK-DAG: :[[@LINE+1]]:8: error: 'Abstract' is abstract
struct CRDT_TYPE() Abstract { SOUND virtual void rest() = 0; };

// CHECK-DAG: :[[@LINE+1]]:20: error: cannot tell whether "Built(int)" or "Built(long)" builds a replica
struct CRDT_TYPE() Built { SOUND Built(int); Built(long); };

// Instantiations share their template's error.
// CHECK-DAG: :[[@LINE+1]]:27: error: unknown policy 'causal'; did you mean 'cc'?
template <class T> struct CRDT_TYPE(causal) Repeated { SOUND };
template struct Repeated<int>;
template struct Repeated<char>;
