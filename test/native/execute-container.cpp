// --execute reaches a class built on a container that has no model. It never says `converges`.
// DEFINE: %{check} = %crdt-check --time-limit=300 --search-depth=2 %s
// RUN: not %{check} -- -I %S/Inputs -DBUG | FileCheck %s --check-prefix=UNKNOWN
// RUN: not %{check} --execute --reproducer=%t -- -I %S/Inputs -DBUG | FileCheck %s
// RUN: %clangxx -std=c++17 -I %annotations -I %S/Inputs %t/Versions-ec.cpp -o %t/run && not %t/run
// RUN: not %{check} --execute -- -I %S/Inputs | FileCheck %s --check-prefix=UNKNOWN
// UNKNOWN: unknown whether 'Versions' converges
// CHECK: 'Versions' diverges under eventual consistency
// CHECK: note: 1. {{.*}} calls raise(
#include "small_map.h"

#include <crdt/annotations.h>

class CRDT_TYPE(ec) Versions {
public:
  CRDT_UPDATE void raise(int item, unsigned version) {
    if (version > versions_[item]) versions_[item] = version;
  }
  CRDT_MERGE void merge(const Versions &other) {
    for (const auto &[item, version] : other.versions_) {
#ifdef BUG
      if (version <= versions_.get(item)) break;
#endif
      raise(item, version);
    }
  }
  CRDT_QUERY unsigned version(int item) const { return versions_.get(item); }

private:
  SmallMap<int, unsigned> versions_;
};
