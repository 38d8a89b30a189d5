// What callers promise of fresh values, clocks and ids, and all that they do not.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

// expect: FreshKeys ec=converges
struct CRDT_TYPE(ec) FreshKeys {
  CRDT_OPERATION CRDT_EFFECTOR void put(CRDT_FRESH int key, int value) { entries[key] = value; }
  std::map<int, int> entries;
};

// expect: PlainKeys ec=diverges:2
struct CRDT_TYPE(ec) PlainKeys {
  CRDT_OPERATION CRDT_EFFECTOR void put(int key, int value) { entries[key] = value; }
  std::map<int, int> entries;
};

// A later fresh value may be the smaller.
// expect: FreshAsClock sc=diverges:2
struct CRDT_TYPE(sc) FreshAsClock {
  CRDT_OPERATION int write(CRDT_FRESH int stamp) {
    CRDT_REQUIRE(stamp > 0);
    latest = stamp;
    return stamp;
  }
  CRDT_EFFECTOR void apply(int stamp) { latest = std::max(latest, stamp); }
  int latest = 0;
};

// expect: RealClock sc=converges?
struct CRDT_TYPE(sc) RealClock {
  CRDT_OPERATION int write(CRDT_CLOCK int stamp) {
    latest = stamp;
    return stamp;
  }
  CRDT_EFFECTOR void apply(int stamp) { latest = std::max(latest, stamp); }
  int latest = 0;
};

// expect: FreshBelowZero sc=diverges:1
struct CRDT_TYPE(sc) FreshBelowZero {
  CRDT_OPERATION int write(CRDT_FRESH int stamp) {
    latest = stamp;
    return stamp;
  }
  CRDT_EFFECTOR void apply(int stamp) { latest = std::max(latest, stamp); }
  int latest = 0;
};

// expect: FreshMeetsLiteral ec=diverges:2
struct CRDT_TYPE(ec) FreshMeetsLiteral {
  CRDT_OPERATION CRDT_EFFECTOR void add(CRDT_FRESH int tag) { tags.insert(tag); }
  CRDT_OPERATION CRDT_EFFECTOR void dropDefault() { tags.erase(7000); }
  std::set<int> tags;
};

// expect: FreshNeverZero cc=converges?
struct CRDT_TYPE(cc) FreshNeverZero {
  CRDT_OPERATION CRDT_EFFECTOR void add(CRDT_FRESH int tag) { tags.insert(tag); }
  CRDT_OPERATION CRDT_EFFECTOR void dropDefault() { tags.erase(0); }
  std::set<int> tags;
};

// Only a call that follows an add can name its tag, even within a struct.
// expect: NamesFreshValue ec=diverges:2 cc=converges?
struct CRDT_TYPE(ec, cc) NamesFreshValue {
  struct Target {
    std::string tag;
  };
  CRDT_OPERATION CRDT_EFFECTOR void add(CRDT_FRESH std::string tag) { tags.insert(tag); }
  CRDT_OPERATION CRDT_EFFECTOR void remove(Target target) { tags.erase(target.tag); }
  std::set<std::string> tags;
};

// Distinct pairs may share their first part.
// expect: HalfOfClock ec=diverges:2
struct CRDT_TYPE(ec) HalfOfClock {
  CRDT_OPERATION CRDT_EFFECTOR void set(int next, CRDT_CLOCK std::pair<long, int> now) {
    if (now.first <= time) return;
    time = now.first;
    value = next;
  }
  long time = 0;
  int value = 0;
};

// expect: IdsAreDistinct ec=converges
struct CRDT_TYPE(ec) IdsAreDistinct {
  CRDT_UPDATE void visit(CRDT_REPLICA_ID int id) { ++visits[id]; }
  CRDT_MERGE void merge(const IdsAreDistinct &other) {
    for (const auto &[id, count] : other.visits) visits[id] = std::max(visits[id], count);
  }
  std::map<int, int> visits;
};

// expect: IdMayBeEmpty ec=diverges:1
struct CRDT_TYPE(ec) IdMayBeEmpty {
  CRDT_UPDATE void visit(CRDT_REPLICA_ID const std::string &id) { ++visits[id]; }
  CRDT_MERGE void merge(const IdMayBeEmpty &other) {
    for (const auto &[id, count] : other.visits)
      if (!id.empty()) visits[id] = std::max(visits[id], count);
  }
  std::map<std::string, int> visits;
};

// expect: IgnoresIds<true> ec=diverges:1
// expect: IgnoresIds<false> ec=diverges:1
template <bool Lower> struct CRDT_TYPE(ec) IgnoresIds {
  explicit IgnoresIds(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void raise() { raised = true; }
  CRDT_MERGE void merge(const IgnoresIds &other) {
    if ((other.id < id) != Lower) raised = raised || other.raised;
  }
  CRDT_LOCAL int id;
  bool raised = false;
};
template struct IgnoresIds<true>;
template struct IgnoresIds<false>;

// expect: IdMeetsLiteral sc=diverges:1
struct CRDT_TYPE(sc) IdMeetsLiteral {
  explicit IdMeetsLiteral(CRDT_REPLICA_ID const std::string &name) : isWitness(name == "witness") {}
  CRDT_OPERATION CRDT_EFFECTOR void count() {
    if (!isWitness) ++total;
  }
  CRDT_LOCAL bool isWitness;
  int total = 0;
};

// expect: AnyCapacity ec=diverges:2
struct CRDT_TYPE(ec) AnyCapacity {
  explicit AnyCapacity(unsigned capacity) : capacity(capacity) {}
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) {
    if (items.size() < capacity) items.insert(item);
  }
  unsigned capacity;
  std::set<int> items;
};

// expect: SameSettingEverywhere ec=converges
struct CRDT_TYPE(ec) SameSettingEverywhere {
  explicit SameSettingEverywhere(int ceiling) : ceiling(ceiling) {}
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) {
    if (item < ceiling) items.insert(item);
  }
  int ceiling;
  std::set<int> items;
};
