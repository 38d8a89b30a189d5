// Conflicts are not defined for updates, so a policy that has them gets a verdict only where its base settles
// it.
// RUN: check-verdicts %s
// RUN: not %crdt-check --policy=psi %s | FileCheck %s
#include <crdt/annotations.h>

// expect: Flag ec=converges psi=converges
struct CRDT_TYPE() Flag {
  CRDT_UPDATE void raise() { raised = true; }
  CRDT_MERGE void merge(const Flag &other) { raised = raised || other.raised; }
  bool raised = false;
};

// expect: AddsStates ec=diverges:1 psi=diverges:1
struct CRDT_TYPE() AddsStates {
  CRDT_UPDATE void visit() { ++visits; }
  CRDT_MERGE void merge(const AddsStates &other) { visits += other.visits; }
  int visits = 0;
};

// expect: KeepsItsOwn ec=diverges:2 psi=unknown
// CHECK: unknown whether 'KeepsItsOwn' converges{{.*}}'psi' for a class that merges states
struct CRDT_TYPE() KeepsItsOwn {
  CRDT_UPDATE void choose(int next) {
    if (choice == 0) choice = next;
  }
  CRDT_MERGE void merge(const KeepsItsOwn &other) { choose(other.choice); }
  int choice = 0;
};
