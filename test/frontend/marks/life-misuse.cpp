// A mark of a replica's life that lacks its partner, or does not fit its method, shows what to write.
// RUN: %crdt-check %s > %t 2>&1; test $? -eq 2
// RUN: FileCheck %s --implicit-check-not=error: --implicit-check-not=warning: < %t
// clang-format off
#include <crdt/annotations.h>

struct Add { int amount; };
struct Wire {};
struct Other {};
#define SENDS CRDT_OPERATION Add add() const { return {1}; } CRDT_EFFECTOR void apply(const Add &) {}
#define MERGES(Taken) CRDT_UPDATE void touch() {} CRDT_MERGE void merge(const Taken &) {}

struct CRDT_TYPE() Signatures {
  SENDS
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_ENCODE belongs on a method that returns what goes on the wire: write 'Wire pack(const Message &) const', or 'Wire pack() const' for the state [crdt-annotation]
  CRDT_ENCODE void pack(Wire &) const {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_DECODE belongs on {{.*}}: write 'static Message unpack(const Wire &)', or 'void unpack(const Wire &)' to fill a new 'Signatures'
  CRDT_DECODE static void unpack(const Wire &) {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_SAVE belongs on {{.*}}: write 'Saved store() const'
  CRDT_SAVE Wire store(int) const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_LOAD belongs on {{.*}}: write 'void load(const Saved &)', 'static Signatures load(const Saved &)' or 'Signatures(const Saved &)'
  CRDT_LOAD static Other restore(const Wire &) { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_DIGEST belongs on {{.*}}: write 'Digest sum() const'
  CRDT_DIGEST void sum() const {}
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_SINCE belongs on {{.*}}: write 'Changes after(const Digest &) const'
  CRDT_SINCE Wire after() const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: CRDT_COLLECT belongs on a method of a replica, and 'tidy' is static
  CRDT_COLLECT static void tidy() {}
};

struct CRDT_TYPE() NoDecode {
  SENDS
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'pack' makes a 'Wire', which no effector takes and nothing decodes into 'Add'; write 'CRDT_DECODE static Add decode(const Wire &)'
  CRDT_ENCODE Wire pack(const Add &) const { return {}; }
};

struct CRDT_TYPE() NoStateDecode {
  MERGES(NoStateDecode)
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'pack' makes a 'Wire', which no merge takes {{.*}} 'CRDT_DECODE static NoStateDecode decode(const Wire &)'
  CRDT_ENCODE Wire pack() const { return {}; }
};

struct CRDT_TYPE() NoEncode {
  SENDS
  // CHECK-DAG: :[[@LINE+1]]:3: error: no encode makes the 'Wire' that 'unpack' takes; write 'CRDT_ENCODE Wire encode(const Add &) const'
  CRDT_DECODE static Add unpack(const Wire &) { return {}; }
};

struct CRDT_TYPE() NotSent {
  SENDS
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'pack' encodes a 'Other', which nothing sends
  CRDT_ENCODE Wire pack(const Other &) const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'all' encodes the state, which no merge takes; write 'CRDT_MERGE void merge(const Wire &)'
  CRDT_ENCODE Wire all() const { return {}; }
};

struct CRDT_TYPE() Rivals {
  SENDS
  CRDT_ENCODE Wire pack(const Add &) const { return {}; }
  CRDT_DECODE static Add first(const Wire &) { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'first' and 'second' both decode 'Add'
  CRDT_DECODE static Add second(Wire) { return {}; }
};

struct CRDT_TYPE() NoLoad {
  SENDS
  // CHECK-DAG: :[[@LINE+1]]:3: error: nothing loads what 'store' saves; write 'CRDT_LOAD void load(const Wire &)'
  CRDT_SAVE Wire store() const { return {}; }
};

struct CRDT_TYPE() NoSave {
  SENDS
  // CHECK-DAG: :[[@LINE+1]]:3: error: nothing saves what 'restore' loads; write 'CRDT_SAVE Wire save() const'
  CRDT_LOAD void restore(const Wire &) {}
};

struct CRDT_TYPE() OtherLoad {
  SENDS
  CRDT_SAVE Wire store() const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'restore' must take what 'store' returns: write 'restore(const Wire &)'
  CRDT_LOAD void restore(const Other &) {}
};

struct CRDT_TYPE() WideLoad {
  SENDS
  CRDT_SAVE Wire store() const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: a restart has no value for parameter 1 of 'restore'
  CRDT_LOAD void restore(int, const Wire &) {}
};

struct CRDT_TYPE() NoSince {
  MERGES(NoSince)
  // CHECK-DAG: :[[@LINE+1]]:3: error: nothing answers the digest that 'sum' returns; write 'CRDT_SINCE NoSince since(const Wire &) const'
  CRDT_DIGEST Wire sum() const { return {}; }
};

struct CRDT_TYPE() NoDigest {
  MERGES(Other)
  // CHECK-DAG: :[[@LINE+1]]:3: error: no digest gives the 'Wire' that 'after' takes; write 'CRDT_DIGEST Wire digest() const'
  CRDT_SINCE Other after(const Wire &) const { return {}; }
};

struct CRDT_TYPE() OtherAnswer {
  MERGES(OtherAnswer)
  CRDT_DIGEST Wire sum() const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'after' must return what a merge takes: write 'OtherAnswer after(const Wire &) const'
  CRDT_SINCE Other after(const Wire &) const { return {}; }
};

struct CRDT_TYPE() TwoStable {
  SENDS
  // CHECK-DAG: :[[@LINE+1]]:3: error: 'tidy' takes more than one message
  CRDT_COLLECT void tidy(Add, Add) {}
};

// CHECK-DAG: :[[@LINE+1]]:8: error: 'psi' is a policy for operation-based classes with no merge; claim 'ec', 'fifo' or 'cc' for 'Both'
struct CRDT_TYPE(psi) Both { SENDS CRDT_MERGE void merge(const Both &) {} };

struct CRDT_TYPE() Bypassed {
  MERGES(Wire)
  CRDT_ENCODE Wire pack() const { return {}; }
  // CHECK-DAG: :[[@LINE+1]]:3: warning: a state reaches other replicas in another form, so "merge(const Bypassed &)" is not checked
  CRDT_MERGE void merge(const Bypassed &) {}
};
