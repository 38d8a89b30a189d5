// Concurrent values that are kept in a vector, of which `erase_if` drops those that a write has seen.
// RUN: %exits 1 %crdt-check %s -- -std=c++20 | FileCheck %s
#include <crdt/annotations.h>

#include <algorithm>
#include <utility>
#include <vector>

template <bool showsLastArrival> class CRDT_TYPE(cc) Cell {
public:
  using Id = std::pair<long, int>;
  struct Write {
    Id id;
    int value;
    std::vector<Id> seen;
  };

  explicit Cell(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_OPERATION Write write(int value) const {
    Write made{{next, self}, value, {}};
    for (const Entry &entry : entries) made.seen.push_back(entry.id);
    return made;
  }
  CRDT_EFFECTOR void apply(const Write &write) {
    next = std::max(next, write.id.first + 1);
    std::erase_if(entries, [&](const Entry &entry) {
      return std::ranges::find(write.seen, entry.id) != write.seen.end();
    });
    entries.push_back({write.id, write.value});
  }
  CRDT_QUERY int read() const {
    if (entries.empty()) return 0;
    return showsLastArrival ? entries.back().value : std::ranges::max_element(entries, {}, &Entry::id)->value;
  }

private:
  struct Entry {
    Id id;
    int value;
  };
  int self;
  long next = 1;
  std::vector<Entry> entries;
};

// CHECK-DAG: 'Cell<false>' converges under causal
template class Cell<false>;
// CHECK-DAG: 'Cell<true>' diverges under causal
template class Cell<true>;
