// Conflicts are not defined for updates, so under a policy that has any, --execute orders all of them.
// RUN: not %crdt-check --time-limit=300 --search-depth=1 --execute --policy=ec,psi %s | FileCheck %s
#include <crdt/annotations.h>

inline int opaque(int value) {
  asm volatile("" : "+r"(value));
  return value;
}

// CHECK: 'KeepsItsOwn' diverges under eventual consistency
// CHECK: unknown whether 'KeepsItsOwn' converges under parallel snapshot isolation
struct CRDT_TYPE() KeepsItsOwn {
  CRDT_UPDATE void choose(int next) {
    if (choice == 0) choice = opaque(next);
  }
  CRDT_MERGE void merge(const KeepsItsOwn &other) { choose(other.choice); }
  int choice = 0;
};

// CHECK: 'AddsStates' diverges under eventual consistency
// CHECK: 'AddsStates' diverges under parallel snapshot isolation
struct CRDT_TYPE() AddsStates {
  CRDT_UPDATE void visit() { visits += opaque(1); }
  CRDT_MERGE void merge(const AddsStates &other) { visits += opaque(other.visits); }
  int visits = 0;
};
