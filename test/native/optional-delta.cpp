// The compiled class, too, passes what an optional delta holds through the encode and the decode.
// RUN: %exits 1 %crdt-check --time-limit=300 --search-depth=1 --execute=all %s | FileCheck %s
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>

struct Rise {
  int to;
};

// CHECK: error: 'Level' diverges
// CHECK: the wire loses 'to'
// CHECK: running the compiled class confirms this history
struct CRDT_TYPE(ec) Level {
  CRDT_DELTA std::optional<Rise> raise(int to) {
    if (to <= level) return std::nullopt;
    return Rise{level = to};
  }
  CRDT_ENCODE static bool pack(const Rise &rise) { return rise.to != 0; }
  CRDT_DECODE static Rise unpack(bool packed) { return {packed ? 1 : 0}; }
  CRDT_MERGE void merge(const Rise &rise) { level = std::max(level, rise.to); }
  int level = 0;
};
