// The search reaches the counts, sizes and times that the code compares with, and tells a long history
// briefly.
// RUN: check-verdicts %s
// RUN: not %crdt-check --time-limit=300 %s -- -DTOLD | FileCheck %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <vector>

// expect: Visits<true> ec=diverges:101
// CHECK: 'Visits<true>' diverges
// CHECK: note: 1-101. replica A calls visit({{.*}}), 101 times in all
// CHECK: note: 102. replica B merges A's state
template <bool Caps> struct CRDT_TYPE(ec) Visits {
  CRDT_UPDATE void visit(CRDT_REPLICA_ID int self) { ++counts[self]; }
  CRDT_MERGE void merge(const Visits &other) {
    for (const auto &[id, count] : other.counts)
      counts[id] = std::max(counts[id], Caps ? std::min(count, 100) : count);
  }
  std::map<int, int> counts;
};
template struct Visits<true>;

// expect: Seats<true> ec=diverges:41
// CHECK: 'Seats<true>' diverges
// CHECK: note: {{[0-9]+-[0-9]+}}. replica {{.*}} calls book({{[0-9]+}}), and so on up to book({{[0-9]+}}): {{[0-9]+}} calls in all
// CHECK: applies {{.*}}{{[0-9]+}} to {{[0-9]+}}
template <bool Caps> struct CRDT_TYPE(ec) Seats {
  CRDT_OPERATION CRDT_EFFECTOR void book(int guest) {
    if (!Caps || guests.size() < 40) guests.insert(guest);
  }
  std::set<int> guests;
};
template struct Seats<true>;

// expect: Notes<true> ec=diverges:1
// CHECK: 'Notes<true>' diverges
// CHECK: calls add("{{[ab]+}}...{{[ab]+}}" (4097 characters))
template <bool Caps> struct CRDT_TYPE(ec) Notes {
  CRDT_UPDATE void add(const std::string &note) { notes.insert(note); }
  CRDT_MERGE void merge(const Notes &other) {
    for (const std::string &note : other.notes)
      if (!Caps || note.size() <= std::size_t{4} * 1024) notes.insert(note);
  }
  std::set<std::string> notes;
};
template struct Notes<true>;

#ifndef TOLD
// expect: Visits<false> ec=converges
// expect: Seats<false> ec=converges
// expect: Notes<false> ec=converges
template struct Visits<false>;
template struct Seats<false>;
template struct Notes<false>;

// expect: Batches<true> ec=diverges:1
// expect: Batches<false> ec=converges?
template <bool Caps> struct CRDT_TYPE(ec) Batches {
  CRDT_OPERATION std::vector<int> add(const std::vector<int> &batch) {
    items.insert(batch.begin(), batch.end());
    return batch;
  }
  CRDT_EFFECTOR void apply(const std::vector<int> &batch) {
    if (!Caps || batch.size() <= 500) items.insert(batch.begin(), batch.end());
  }
  CRDT_QUERY bool contains(int item) const { return items.count(item) != 0; }
  std::set<int> items;
};
template struct Batches<true>;
template struct Batches<false>;

// No literal is the threshold: the code works it out.
// expect: Expiry<true> ec=diverges:2
// expect: Expiry<false> ec=converges
template <bool Expires> struct CRDT_TYPE(ec) Expiry {
  static long secondsIn(long days) { return days * 24 * 60 * 60; }
  CRDT_OPERATION CRDT_EFFECTOR void log(CRDT_CLOCK long now) {
    if (!Expires || newest - now < secondsIn(30)) entries.insert(now);
    newest = std::max(newest, now);
  }
  std::set<long> entries;
  long newest = 0;
};
template struct Expiry<true>;
template struct Expiry<false>;

// A message that comes again after 20 others is no longer recognised.
// expect: Window<true> cc=diverges:21
// expect: Window<false> cc=converges?
template <bool Forgets> struct CRDT_TYPE(cc) CRDT_AT_LEAST_ONCE Window {
  CRDT_OPERATION CRDT_EFFECTOR void hit(CRDT_CLOCK long now) {
    if (!recent.insert(now).second) return;
    if (Forgets && recent.size() > 20) recent.erase(recent.begin());
    ++hits;
  }
  std::set<long> recent;
  int hits = 0;
};
template struct Window<true>;
template struct Window<false>;

// expect: Hall cc=converges cc.fits=violated:26 sc.fits=holds?
struct CRDT_TYPE(cc) Hall {
  CRDT_OPERATION CRDT_EFFECTOR void enter() {
    CRDT_REQUIRE(inside < 25);
    ++inside;
  }
  CRDT_INVARIANT bool fits() const { return inside <= 25; }
  int inside = 0;
};
#endif
