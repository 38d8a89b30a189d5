// A postcondition is proved from the facts about reachable states. Every class converges.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <set>
#include <stdexcept>

/// The condition sees the call's own message applied. It holds because the clock covers every stamp.
template <bool Catches> struct CRDT_TYPE(ec) Stamped {
  CRDT_OPERATION long stamp() {
    const long before = latest;
    CRDT_ENSURE(latest > before);
    return ++clock;
  }
  CRDT_EFFECTOR void apply(long time) {
    latest = std::max(latest, time);
    if (Catches) clock = std::max(clock, time);
  }
  CRDT_QUERY long read() const { return latest; }
  CRDT_LOCAL long clock = 0;
  long latest = 0;
};
// expect: Stamped<true> ec=converges ec.ensures=holds:"with invariants"
// expect: Stamped<false> ec=converges ec.ensures=violated:2
template struct Stamped<true>;
template struct Stamped<false>;

/// A call that throws is not bound.
template <bool Throws> struct CRDT_TYPE(ec) Seats {
  CRDT_UPDATE void book(int seat) {
    CRDT_ENSURE(isBooked(seat));
    if (Throws && closed.contains(seat)) throw std::runtime_error("closed");
    booked.insert(seat);
  }
  CRDT_UPDATE void close(int seat) { closed.insert(seat); }
  CRDT_MERGE void merge(const Seats &other) {
    booked.insert(other.booked.begin(), other.booked.end());
    closed.insert(other.closed.begin(), other.closed.end());
  }
  CRDT_QUERY bool isBooked(int seat) const { return booked.contains(seat) && !closed.contains(seat); }
  std::set<int> booked, closed;
};
// expect: Seats<true> ec=converges ec.ensures=holds
// expect: Seats<false> ec=converges ec.ensures=violated:2
template struct Seats<true>;
template struct Seats<false>;

/// A restart is one of the ways to reach a state.
template <bool Saves> struct CRDT_TYPE(ec) Numbered {
  CRDT_UPDATE void issue() {
    const long before = highest;
    CRDT_ENSURE(highest > before);
    highest = std::max(highest, ++next);
  }
  CRDT_MERGE void merge(const Numbered &other) {
    highest = std::max(highest, other.highest);
    next = std::max(next, highest);
  }
  CRDT_QUERY long read() const { return highest; }
  CRDT_SAVE long save() const { return highest; }
  CRDT_LOAD void load(long saved) {
    highest = saved;
    if (Saves) next = saved;
  }
  CRDT_LOCAL long next = 0;
  long highest = 0;
};
// expect: Numbered<true> ec=converges ec.ensures=holds
// expect: Numbered<false> ec=converges ec.ensures=violated:2
template struct Numbered<true>;
template struct Numbered<false>;
