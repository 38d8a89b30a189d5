// A restart has to keep the slice, and every fact that the proof needs.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <utility>

/// The clock is not saved. It is rebuilt from the stamp, or else a time is used twice.
template <bool Rebuilds> struct CRDT_TYPE(ec) Motto {
  struct Entry {
    std::pair<long, int> stamp;
    int text = 0;
  };

  explicit Motto(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_OPERATION Entry write(int text) { return {{++clock, id}, text}; }
  CRDT_EFFECTOR void apply(const Entry &entry) {
    clock = std::max(clock, entry.stamp.first);
    if (latest.stamp < entry.stamp) latest = entry;
  }
  CRDT_QUERY int read() const { return latest.text; }
  CRDT_SAVE Entry save() const { return latest; }
  CRDT_LOAD void load(const Entry &saved) {
    latest = saved;
    if (Rebuilds) clock = saved.stamp.first;
  }

  CRDT_LOCAL int id;
  CRDT_LOCAL long clock = 0;
  Entry latest;
};
// expect: Motto<true> ec=converges:"restart"
// expect: Motto<false> ec=diverges
template struct Motto<true>;
template struct Motto<false>;

/// A restart is no event, so even a change that moves the state up is a fault.
template <int Bonus> struct CRDT_TYPE(ec) Record {
  explicit Record(int ceiling) : ceiling(ceiling) {}
  CRDT_UPDATE void raise(int to) { best = std::max(best, std::min(to, ceiling)); }
  CRDT_MERGE void merge(const Record &other) { best = std::max(best, other.best); }
  CRDT_QUERY int read() const { return std::min(best, ceiling); }
  CRDT_SAVE int save() const { return best; }
  CRDT_LOAD void load(int saved) { best = saved + Bonus; }

  int ceiling;
  int best = 0;
};
// expect: Record<0> ec=converges
// expect: Record<1> ec=diverges
template struct Record<0>;
template struct Record<1>;

/// The own count is kept twice, and saved once.
template <bool Restores> struct CRDT_TYPE(ec) Clicks {
  explicit Clicks(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void click() { counts[id] = ++own; }
  CRDT_MERGE void merge(const Clicks &other) {
    for (const auto &[who, count] : other.counts) counts[who] = std::max(counts[who], count);
  }
  CRDT_QUERY long countOf(int who) const { return counts.contains(who) ? counts.at(who) : 0; }
  CRDT_SAVE std::map<int, long> save() const { return counts; }
  CRDT_LOAD void load(const std::map<int, long> &saved) {
    counts = saved;
    if (Restores && saved.contains(id)) own = saved.at(id);
  }

  CRDT_LOCAL int id;
  CRDT_LOCAL long own = 0;
  std::map<int, long> counts;
};
// expect: Clicks<true> ec=converges
// expect: Clicks<false> ec=diverges
template struct Clicks<true>;
template struct Clicks<false>;
