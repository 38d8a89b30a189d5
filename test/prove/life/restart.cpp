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

/// Tags bear the life in which they were made, so the count need not be saved. The twin's tags bear the id.
template <bool BearsLife> struct CRDT_TYPE(ec) Pinboard {
  using Pins = std::map<std::pair<long, int>, int>;

  Pinboard(CRDT_REPLICA_ID int id, CRDT_FRESH long life) : id(id), life(life) {}
  CRDT_UPDATE void pin(int item) { pins[{BearsLife ? life : id, ++count}] = item; }
  CRDT_MERGE void merge(const Pinboard &other) { pins.insert(other.pins.begin(), other.pins.end()); }
  CRDT_QUERY Pins all() const { return pins; }
  CRDT_SAVE Pins save() const { return pins; }
  CRDT_LOAD void load(const Pins &saved) { pins = saved; }

  CRDT_LOCAL int id;
  CRDT_LOCAL long life;
  CRDT_LOCAL int count = 0;
  Pins pins;
};
// expect: Pinboard<true> ec=converges
// expect: Pinboard<false> ec=diverges
template struct Pinboard<true>;
template struct Pinboard<false>;

/// A class with no id, whose lives are told by a clock. The twin goes on with its former life.
template <bool StartsAnew> struct CRDT_TYPE(ec) Jottings {
  using Tag = std::pair<long, long>;
  struct Jot {
    Tag tag;
    int word;
  };
  struct Saved {
    std::map<Tag, int> words;
    long life;
  };

  explicit Jottings(CRDT_CLOCK long started) : life(started) {}
  CRDT_OPERATION Jot jot(int word) { return {{life, ++count}, word}; }
  CRDT_EFFECTOR void apply(const Jot &jot) { words[jot.tag] = jot.word; }
  CRDT_QUERY std::map<Tag, int> all() const { return words; }
  CRDT_SAVE Saved save() const { return {words, life}; }
  CRDT_LOAD void load(const Saved &saved) {
    words = saved.words;
    if (!StartsAnew) life = saved.life;
  }

  CRDT_LOCAL long life;
  CRDT_LOCAL long count = 0;
  std::map<Tag, int> words;
};
// expect: Jottings<true> ec=converges
// expect: Jottings<false> ec=diverges
template struct Jottings<true>;
template struct Jottings<false>;
