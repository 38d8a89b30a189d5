// RUN: %crdt-check %s > %t 2>&1; test $? -eq 2
// RUN: FileCheck %s --implicit-check-not=error: < %t
// clang-format off
#include <crdt/annotations.h>

// CHECK: placement.cpp:[[@LINE+1]]:1: error: CRDT_TYPE belongs between 'class' and the class's name: write 'class CRDT_TYPE(ec) Name' [crdt-annotation]
CRDT_TYPE(ec) struct Before {
  CRDT_QUERY int get() const;
};

// CHECK: :[[@LINE+1]]:1: error: CRDT_OPERATION belongs on a method
CRDT_OPERATION int freeFunction();

// CHECK: :[[@LINE+1]]:11: error: CRDT_FRESH belongs on a method's parameter
void take(CRDT_FRESH int tag);

// CHECK: :[[@LINE+1]]:8: error: CRDT_QUERY belongs on a method
struct CRDT_QUERY Members {
  // CHECK: :[[@LINE+1]]:3: error: CRDT_UPDATE belongs on a method that is no constructor
  CRDT_UPDATE Members();
  // CHECK: :[[@LINE+1]]:3: error: CRDT_LOCAL belongs on a field
  CRDT_LOCAL void method() {
    // CHECK: :[[@LINE+1]]:5: error: CRDT_LOCAL belongs on a field
    CRDT_LOCAL int variable = 0;
    // CHECK: :[[@LINE+1]]:8: error: CRDT_KEY belongs on a method's parameter
    [](CRDT_KEY int) {}(variable);
  }
  // CHECK: :[[@LINE+1]]:3: error: CRDT_REPLICA_ID belongs on a method's parameter
  CRDT_REPLICA_ID int id;
  // CHECK: :[[@LINE+1]]:3: error: CRDT_SYNC belongs between {{.*}} 'class CRDT_TYPE(ec) CRDT_SYNC(add, remove) Name'
  CRDT_SYNC(a, b) void pair();
};

// CHECK: :[[@LINE+1]]:6: error: CRDT_TYPE belongs between
enum CRDT_TYPE(ec) Colour { Red };

struct Forgotten {
  // CHECK: :[[@LINE+1]]:3: error: CRDT_MERGE has no effect, since 'Forgotten' is not checked; write 'struct CRDT_TYPE(ec) Forgotten'
  CRDT_MERGE void merge(const Forgotten &);
};

// CHECK: :[[@LINE+1]]:7: error: CRDT_AT_LEAST_ONCE has no effect
class CRDT_AT_LEAST_ONCE Alone {};

struct Interface {
  // CHECK: :[[@LINE+1]]:3: warning: CRDT_QUERY has no effect
  CRDT_QUERY virtual int get() const = 0;
};
