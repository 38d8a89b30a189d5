// Promises and assertions leave out calls, and do nothing else.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cassert>

/// A promise is never run, so what its condition would write does not make the operation its own effector.
template <bool Runs> struct CRDT_TYPE(ec) Meter {
  CRDT_OPERATION int add(int amount) {
    CRDT_REQUIRE(drain() < 1000);
    if (Runs) drain();
    return amount;
  }
  CRDT_EFFECTOR void apply(int amount) { total += amount; }
  int drain() {
    const int before = total;
    total = 0;
    return before;
  }
  int total = 0;
};
// expect: Meter<false> ec=converges
template struct Meter<false>;
// expect: Meter<true> ec=diverges
template struct Meter<true>;

/// Only the callers of an operation promise anything, though a query shares its helper.
template <bool ShowsSite> struct CRDT_TYPE(ec) Slots {
  explicit Slots(CRDT_REPLICA_ID int site) : site(site) {}
  static int checked(int slot) {
    CRDT_REQUIRE(slot >= 0);
    return slot;
  }
  CRDT_OPERATION CRDT_EFFECTOR void take(int slot) { highest = std::max(highest, checked(slot)); }
  CRDT_QUERY int above(int slot) const { return ShowsSite && checked(slot) < 0 ? site : highest; }
  int site;
  int highest = 0;
};
// expect: Slots<false> ec=converges
template struct Slots<false>;
// expect: Slots<true> ec=diverges?
template struct Slots<true>;

/// The query fails in each replica's own initial state, but not in another's that it has merged.
template <bool StartsAsOwn> struct CRDT_TYPE(ec) Eldest {
  explicit Eldest(CRDT_REPLICA_ID int self) : self(self), eldest(StartsAsOwn ? self : 0) {}
  CRDT_UPDATE void idle() {}
  CRDT_MERGE void merge(const Eldest &other) { eldest = std::min(eldest, other.eldest); }
  CRDT_QUERY int other() const {
    assert(eldest != self);
    return eldest;
  }
  int self;
  int eldest;
};
// expect: Eldest<false> ec=converges
template struct Eldest<false>;
// expect: Eldest<true> ec=diverges?
template struct Eldest<true>;
