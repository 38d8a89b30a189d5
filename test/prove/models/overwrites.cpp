// Models whose calls overwrite: flags, registers and sets. Every class converges, and no twin follows its
// model.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

struct PlainSwitch {
  void turnOn() { on = true; }
  void turnOff() { on = false; }
  bool isOn() const { return on; }
  bool on = false;
};

/// In the twin, one vote against decides.
template <bool Vetoes> struct CRDT_TYPE(cc) CRDT_MODEL(PlainSwitch) CRDT_WINS(turnOn, turnOff) Lamp {
  struct Vote {
    std::map<int, bool> seen;
    int token;
    bool isFor;
  };
  CRDT_OPERATION Vote turnOn(CRDT_FRESH int token) const { return {votes, token, true}; }
  CRDT_OPERATION Vote turnOff(CRDT_FRESH int token) const { return {votes, token, false}; }
  CRDT_EFFECTOR void apply(const Vote &vote) {
    for (const auto &[token, isFor] : vote.seen) votes.erase(token);
    votes[vote.token] = vote.isFor;
  }
  CRDT_QUERY bool isOn() const { return has(true) && !(Vetoes && has(false)); }
  bool has(bool wanted) const {
    return std::ranges::any_of(votes, [&](const auto &vote) { return vote.second == wanted; });
  }
  std::map<int, bool> votes;
};
// expect: Lamp<false> cc=converges cc.model=holds:"latest-write"
// expect: Lamp<true> cc=converges cc.model=violated
template struct Lamp<false>;
template struct Lamp<true>;

/// The flag whose count is odd follows the longer run of changes, even if its last call is turnOff.
// expect: Toggle ec=converges ec.model=violated
struct CRDT_TYPE(ec) CRDT_MODEL(PlainSwitch) CRDT_WINS(turnOn, turnOff) Toggle {
  CRDT_UPDATE void turnOn() { changes += isOn() ? 0 : 1; }
  CRDT_UPDATE void turnOff() { changes += isOn() ? 1 : 0; }
  CRDT_MERGE void merge(const Toggle &other) { changes = std::max(changes, other.changes); }
  CRDT_QUERY bool isOn() const { return changes % 2 == 1; }
  unsigned changes = 0;
};

struct PlainTable {
  void put(int key, int value) { values[key] = value; }
  int get(int key) const { return values.contains(key) ? values.at(key) : 0; }
  std::map<int, int> values;
};

struct Entry {
  std::pair<long, int> stamp;
  int value = 0;
};

/// The twin counts only its own writes, so a write may lose to one that it has seen.
template <bool CountsOwn> struct CRDT_TYPE(ec) CRDT_MODEL(PlainTable) Table {
  CRDT_OPERATION std::pair<int, Entry> put(CRDT_REPLICA_ID int id, int key, int value) {
    return {key, {{++clock, id}, value}};
  }
  CRDT_EFFECTOR void apply(const std::pair<int, Entry> &write) {
    if (!CountsOwn) clock = std::max(clock, write.second.stamp.first);
    if (!entries.contains(write.first) || entries.at(write.first).stamp < write.second.stamp)
      entries[write.first] = write.second;
  }
  CRDT_QUERY int get(int key) const { return entries.contains(key) ? entries.at(key).value : 0; }
  CRDT_LOCAL long clock = 0;
  std::map<int, Entry> entries;
};
// expect: Table<false> ec=converges ec.model=holds
// expect: Table<true> ec=converges ec.model=violated
template struct Table<false>;
template struct Table<true>;

struct PlainTags {
  void add(int tag) { tags.insert(tag); }
  void remove(int tag) { tags.erase(tag); }
  std::set<int> all() const { return tags; }
  std::set<int> tags;
};

/// The twin's add does nothing if the tag is there, so a concurrent remove takes it away.
template <bool SkipsKnown> struct CRDT_TYPE(ec) CRDT_MODEL(PlainTags) CRDT_WINS(add, remove) Tags {
  CRDT_UPDATE void add(int tag, CRDT_FRESH long token) {
    if (!SkipsKnown || !all().contains(tag)) added[token] = tag;
  }
  CRDT_UPDATE void remove(int tag) {
    for (const auto &[token, held] : added)
      if (held == tag) removed.insert(token);
  }
  CRDT_MERGE void merge(const Tags &other) {
    added.insert(other.added.begin(), other.added.end());
    removed.insert(other.removed.begin(), other.removed.end());
  }
  CRDT_QUERY std::set<int> all() const {
    std::set<int> live;
    for (const auto &[token, tag] : added)
      if (!removed.contains(token)) live.insert(tag);
    return live;
  }
  std::map<long, int> added;
  std::set<long> removed;
};
// expect: Tags<false> ec=converges ec.model=holds
// expect: Tags<true> ec=converges ec.model=violated
template struct Tags<false>;
template struct Tags<true>;
