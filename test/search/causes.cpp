// Each history comes with its cause, at the line to blame.
// RUN: not %crdt-check %s | FileCheck %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>

struct CRDT_TYPE(cc) Clash {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  // CHECK: :[[@LINE+4]]:{{.*}} error: 'Clash' diverges
  // CHECK: 'add' (step 1) and 'remove' (step 2) clash: the result depends
  // CHECK: tombstone
  // CHECK: it converges under synchronised pairs
  CRDT_OPERATION CRDT_EFFECTOR void remove(int item) { items.erase(item); }
  std::set<int> items;
};

struct CRDT_TYPE(ec) Overtakes {
  CRDT_OPERATION CRDT_EFFECTOR void add(CRDT_FRESH int tag) { tags.insert(tag); }
  // CHECK: :[[@LINE+3]]:{{.*}} error: 'Overtakes' diverges
  // CHECK: can overtake it
  // CHECK: it converges under causal consistency
  CRDT_OPERATION CRDT_EFFECTOR void remove(int tag) { tags.erase(tag); }
  std::set<int> tags;
};

struct CRDT_TYPE(ec) Tie {
  CRDT_UPDATE void write(int time, int next) {
    // CHECK: :[[@LINE+2]]:{{.*}} error: 'Tie' diverges
    // CHECK: 'merge' is not commutative when the stamps tie
    if (time <= stamp) return;
    stamp = time;
    value = next;
  }
  CRDT_MERGE void merge(const Tie &other) { write(other.stamp, other.value); }
  int stamp = 0, value = 0;
};

// Equal counts meet here too, but no two values contest one place.
// CHECK: error: 'StopsEarly' diverges
// CHECK: 'merge' is not commutative: merging
struct CRDT_TYPE(ec) StopsEarly {
  CRDT_UPDATE void visit(int page) { visits[page] = 1; }
  CRDT_MERGE void merge(const StopsEarly &other) {
    for (const auto &[page, count] : other.visits) {
      if (count <= visits[page]) break;
      visits[page] = count;
    }
  }
  std::map<int, int> visits;
};

struct CRDT_TYPE(ec) Sums {
  CRDT_UPDATE void visit() { ++visits; }
  // CHECK: :[[@LINE+2]]:{{.*}} error: 'Sums' diverges
  // CHECK: 'merge' is not idempotent
  CRDT_MERGE void merge(const Sums &other) { visits += other.visits; }
  int visits = 0;
};

struct CRDT_TYPE(ec) Lowers {
  // CHECK: :[[@LINE+2]]:{{.*}} error: 'Lowers' diverges
  // CHECK: 'decrement' (step 1) moves the state down
  CRDT_UPDATE void decrement() { --level; }
  CRDT_MERGE void merge(const Lowers &other) { level = std::max(level, other.level); }
  int level = 0;
};

struct CRDT_TYPE(ec) EmptyDelta {
  CRDT_DELTA EmptyDelta raise() {
    // CHECK: :[[@LINE+2]]:{{.*}} error: 'EmptyDelta' diverges
    // CHECK: the delta of 'raise' (step 1) does not
    raised = true;
    return {};
  }
  CRDT_MERGE void merge(const EmptyDelta &other) { raised = raised || other.raised; }
  bool raised = false;
};

// CHECK: error: 'SharedClock' diverges
// CHECK: 'merge' is not associative
struct CRDT_TYPE(ec) SharedClock {
  CRDT_UPDATE void write(CRDT_REPLICA_ID int id, int value) {
    ++clock[id];
    values = {value};
  }
  bool covers(const SharedClock &other) const {
    return std::all_of(other.clock.begin(), other.clock.end(), [&](const auto &entry) {
      return clock.count(entry.first) && clock.at(entry.first) >= entry.second;
    });
  }
  CRDT_MERGE void merge(const SharedClock &other) {
    if (covers(other)) return;
    if (other.covers(*this)) values.clear();
    values.insert(other.values.begin(), other.values.end());
    for (const auto &[id, count] : other.clock) clock[id] = std::max(clock[id], count);
  }
  std::map<int, int> clock;
  std::set<int> values;
};

struct CRDT_TYPE(sc) Doubles {
  CRDT_OPERATION int add(int amount) {
    // CHECK: :[[@LINE+2]]:{{.*}} error: 'Doubles' diverges
    // CHECK: 'add' (step 1) changes its own replica in one way
    total += 2 * amount;
    return amount;
  }
  CRDT_EFFECTOR void apply(int amount) { total += amount; }
  int total = 0;
};
