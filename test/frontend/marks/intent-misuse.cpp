// A model that does not fit its class is an error that names the method.
// RUN: %crdt-check %s > %t 2>&1; test $? -eq 2
// RUN: FileCheck %s --implicit-check-not=error: < %t
// clang-format off
#include <crdt/annotations.h>

struct Item {};
#define SET CRDT_OPERATION CRDT_EFFECTOR void add(int, CRDT_FRESH long) {} \
            CRDT_OPERATION CRDT_EFFECTOR void remove(int) {} \
            CRDT_QUERY bool has(int) const { return true; }
struct Calls { void add(int) {} void remove(int) {} };
struct Plain : Calls { bool has(int) const { return true; } };

struct Short { void add(int) {} bool has(int) const { return true; } };
// CHECK-DAG: :[[@LINE+1]]:20: error: the model 'Short' has no method 'remove'; write 'void remove(int)' [crdt-annotation]
struct CRDT_TYPE() CRDT_MODEL(Short) Lacking { SET };

struct Tagged { void add(int, long) {} void remove(int) {} bool has(int) const { return true; } };
// CHECK-DAG: :[[@LINE+1]]:20: error: the model 'Tagged' takes other parameters in 'add'; write 'void add(int)'
struct CRDT_TYPE() CRDT_MODEL(Tagged) KeepsTag { SET };

struct Counting : Calls { Item has(int) const { return {}; } };
// CHECK-DAG: :[[@LINE+1]]:20: error: the model 'Counting' answers 'has' with a 'Item', and 'OtherAnswer' with a 'bool'; write 'bool has(int) const'
struct CRDT_TYPE() CRDT_MODEL(Counting) OtherAnswer { SET };

struct ByItem : Calls { bool has(Item) const { return true; } };
// CHECK-DAG: :[[@LINE+1]]:20: error: the model 'ByItem' takes other parameters in 'has'
struct CRDT_TYPE() CRDT_MODEL(ByItem) OtherQuestion { SET };

// CHECK-DAG: :[[@LINE+1]]:20: error: the model 'Calls' has none of the queries of 'Mute'
struct CRDT_TYPE() CRDT_MODEL(Calls) Mute { SET };

struct Sized : Plain { explicit Sized(int) {} };
// CHECK-DAG: :[[@LINE+1]]:20: error: the model 'Sized' cannot be built with no arguments; write 'Sized()'
struct CRDT_TYPE() CRDT_MODEL(Sized) Unbuilt { SET };

// CHECK-DAG: :[[@LINE+1]]:20: error: the model 'Missing' is no class that is defined here
struct CRDT_TYPE() CRDT_MODEL(Missing) Unknown { SET };

// CHECK-DAG: :[[@LINE+1]]:20: error: CRDT_WINS orders the calls of a model, and 'NoModel' has none; add CRDT_MODEL(Plain)
struct CRDT_TYPE() CRDT_WINS(add, remove) NoModel { SET };

// CHECK-DAG: :[[@LINE+1]]:61: error: CRDT_WINS goes round in a circle: 'remove' over 'add' over 'remove'; remove one pair
struct CRDT_TYPE() CRDT_MODEL(Plain) CRDT_WINS(add, remove) CRDT_WINS(remove, add) Circle { SET };

// CHECK-DAG: :[[@LINE+1]]:38: error: in CRDT_WINS: 'OfQuery' has no operation or update 'has'
struct CRDT_TYPE() CRDT_MODEL(Plain) CRDT_WINS(add, has) OfQuery { SET };

struct CRDT_TYPE() Misplaced {
  SET
  // CHECK-DAG: :[[@LINE+1]]:33: error: CRDT_ENSURE belongs in an operation or update, and 'size' is none
  CRDT_QUERY int size() const { CRDT_ENSURE(has(0)); return 0; }
};
