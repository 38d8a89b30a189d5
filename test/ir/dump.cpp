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
  // CHECK: store([[COUNTS:%[0-9]+]], load(this).counts)
  // CHECK-NEXT: is_end(begin(load([[COUNTS]])))
  CRDT_QUERY bool isEmpty() const { return counts.empty(); }

  // CHECK-LABEL: function Tally::add(
  // CHECK-NEXT: require[amount > 0](less(0, load(amount)))
  // CHECK-NOT: find
  // CHECK: store([[COUNTS:%[0-9]+]], load(this).counts)
  // CHECK-NOT: find
  // CHECK: subscript(load([[COUNTS]]),
  CRDT_UPDATE void add(long amount) {
    CRDT_REQUIRE(amount > 0);
    counts[id] += amount;
  }

  // CHECK-LABEL: function Tally::merge(
  // CHECK-NEXT: if {
  // CHECK-NEXT: store([[MINE:%[0-9]+]], load(this).dots)
  // CHECK-NEXT: store([[THEIRS:%[0-9]+]], load(other).dots)
  // CHECK-NEXT: less(load(load([[MINE]])), load(load([[THEIRS]])))
  // CHECK-NEXT: } {
  // CHECK-NEXT: store([[FROM:%[0-9]+]], load(other).dots)
  // CHECK-NEXT: store([[TO:%[0-9]+]], load(this).dots)
  // CHECK-NEXT: store(load([[TO]]), load(load([[FROM]])))
  CRDT_MERGE void merge(const Tally &other) {
    if (dots < other.dots) dots = other.dots;
  }

private:
  CRDT_LOCAL int id;
  std::map<int, long> counts;
  std::set<std::pair<int, int>> dots;
  std::set<int, std::greater<int>> falling;
};
