// RUN: %crdt-check --dump-ir --parse-only %s -- -std=c++17 | FileCheck %s
#include <crdt/annotations.h>

#include <functional>
#include <map>
#include <set>
#include <utility>

// CHECK-LABEL: class Tally
// CHECK-DAG: record Tally { local id: int; counts: {{.*}}; dots: {{.*}}; falling: {{.*}}; }
// CHECK-DAG: map std::set<int, std::greater<int>> by std::greater<int>
// CHECK: constructor Tally(replica_id id: int) -> void
// CHECK-NEXT: update add(amount: long) -> void
// CHECK-NEXT: merge merge(other: Tally) -> void
// CHECK-NEXT: query isEmpty() -> bool
class CRDT_TYPE(ec) Tally {
public:
  explicit Tally(CRDT_REPLICA_ID int id, int unlisted = 3) : id(id) {}

  // CHECK-LABEL: function Tally::isEmpty(
  // CHECK-NEXT: return(is_end(begin(load(this).counts)))
  CRDT_QUERY bool isEmpty() const { return counts.empty(); }

  // CHECK-LABEL: function Tally::add(
  // CHECK-NEXT: require[amount > 0](less(0, load(amount)))
  // CHECK-NOT: find
  // CHECK: subscript(load(this).counts,
  CRDT_UPDATE void add(long amount) {
    CRDT_REQUIRE(amount > 0);
    counts[id] += amount;
  }

  // CHECK-LABEL: function Tally::merge(
  // CHECK-NEXT: if less(load(load(this).dots), load(load(other).dots)) {
  // CHECK-NEXT: store(load(this).dots, load(load(other).dots))
  CRDT_MERGE void merge(const Tally &other) {
    if (dots < other.dots) dots = other.dots;
  }

private:
  CRDT_LOCAL int id;
  std::map<int, long> counts;
  std::set<std::pair<int, int>> dots;
  std::set<int, std::greater<int>> falling;
};
