// What a proof may assume of ids, fresh values, clocks and keys.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>
#include <set>

/// A clock rises by its type's `<`, and a struct that has none goes by that of its fields.
struct Countdown {
  int left;
  bool operator<(const Countdown &other) const { return left > other.left; }
};
struct Boxed {
  Countdown inner;
};
inline int leftOf(Countdown clock) { return clock.left; }
inline int leftOf(Boxed clock) { return clock.inner.left; }

template <class Clock, bool KeepsLeast> struct CRDT_TYPE(cc) Timer {
  CRDT_OPERATION int tick(CRDT_CLOCK Clock now) { return left = leftOf(now); }
  CRDT_EFFECTOR void apply(int sent) { left = KeepsLeast ? std::min(left, sent) : std::max(left, sent); }
  int left = 0;
};
// expect: Timer<*, true> cc=converges
template struct Timer<Countdown, true>;
template struct Timer<Boxed, true>;
// expect: Timer<*, false> cc=diverges?
template struct Timer<Countdown, false>;
template struct Timer<Boxed, false>;

/// A fresh value differs from `T{}`, and may be zero.
struct Ticket {
  int number = 7;
};
template <int Reserved> struct CRDT_TYPE(ec) Tickets {
  CRDT_OPERATION CRDT_EFFECTOR void issue(CRDT_FRESH Ticket ticket) { issued.insert(ticket.number); }
  CRDT_OPERATION CRDT_EFFECTOR void purge() { issued.erase(Reserved); }
  std::set<int> issued;
};
// expect: Tickets<7> ec=converges
template struct Tickets<7>;
// expect: Tickets<0> ec=diverges?
template struct Tickets<0>;

/// An empty optional holds no part from which a fresh value would have to differ.
template <bool Guards> struct CRDT_TYPE(cc) Recall {
  CRDT_OPERATION CRDT_EFFECTOR void issue(CRDT_FRESH Ticket ticket) { issued.insert(ticket.number); }
  CRDT_OPERATION CRDT_EFFECTOR void recall(std::optional<Ticket> ticket) {
    if (ticket || !Guards) issued.erase(ticket ? ticket->number : 0);
  }
  std::set<int> issued;
};
// expect: Recall<true> cc=converges
template struct Recall<true>;
// expect: Recall<false> cc=diverges?
template struct Recall<false>;

/// Fresh values and keys are told apart by their type's `==`, which here reads one field.
struct Row {
  int key;
  int hint;
  bool operator==(const Row &other) const { return key == other.key; }
};
template <bool ByKey> struct CRDT_TYPE(psi) Table {
  CRDT_OPERATION CRDT_EFFECTOR void lock(CRDT_KEY Row row) { locked.insert(ByKey ? row.key : row.hint); }
  CRDT_OPERATION CRDT_EFFECTOR void edit(CRDT_KEY Row row) {
    if (const int at = ByKey ? row.key : row.hint; !locked.contains(at)) edited.insert(at);
  }
  std::set<int> locked, edited;
};
// expect: Table<true> psi=converges
template struct Table<true>;
// expect: Table<false> psi=diverges?
template struct Table<false>;

template <bool ByKey> struct CRDT_TYPE(ec) Highest {
  CRDT_OPERATION CRDT_EFFECTOR void offer(CRDT_FRESH Row row, int value) {
    if (const int rank = ByKey ? row.key : row.hint; rank > top) {
      top = rank;
      best = value;
    }
  }
  int top = 0;
  int best = 0;
};
// expect: Highest<true> ec=converges
template struct Highest<true>;
// expect: Highest<false> ec=diverges?
template struct Highest<false>;

/// Nothing follows a call that sends nothing or throws, so its clock binds only its own replica.
enum class Ending : bool { Silently, ByThrowing };
struct Refused {};
template <bool Sends, Ending Otherwise> struct CRDT_TYPE(cc) Notes {
  CRDT_OPERATION std::optional<long> note(CRDT_CLOCK long now) {
    noted = now;
    if (Sends) return now;
    if (Otherwise == Ending::ByThrowing) throw Refused();
    return std::nullopt;
  }
  CRDT_OPERATION long share() const { return noted; }
  CRDT_OPERATION long stamp(CRDT_CLOCK long now) { return latest = now; }
  CRDT_EFFECTOR void apply(long at) { latest = std::max(latest, at); }
  CRDT_LOCAL long noted = 0;
  long latest = 0;
};
// expect: Notes<true, *> cc=converges
template struct Notes<true, Ending::Silently>;
// expect: Notes<false, *> cc=diverges?
template struct Notes<false, Ending::Silently>;
template struct Notes<false, Ending::ByThrowing>;

/// The replica's own later calls are above a call that sent nothing.
template <long Lead> struct CRDT_TYPE(cc) Batched {
  CRDT_OPERATION std::optional<long> touch(CRDT_CLOCK long now) {
    touched = now + Lead;
    return std::nullopt;
  }
  CRDT_OPERATION long flush(CRDT_CLOCK long now) {
    latest = now;
    return std::max(touched, now);
  }
  CRDT_EFFECTOR void apply(long at) { latest = std::max(latest, at); }
  CRDT_LOCAL long touched = 0;
  long latest = 0;
};
// expect: Batched<0> cc=converges
template struct Batched<0>;
// expect: Batched<5> cc=diverges?
template struct Batched<5>;
