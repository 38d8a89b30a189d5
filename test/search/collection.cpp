// A collector runs at any time; one that takes a message runs once for it, and only when it is stable.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <cassert>
#include <set>

struct Open {
  long ticket;
};
struct Close {
  long ticket;
};
struct Desk {
  CRDT_OPERATION Open open(CRDT_FRESH long ticket) const { return {ticket}; }
  CRDT_OPERATION Close close(long ticket) const {
    CRDT_REQUIRE(tickets.count(ticket) != 0);
    return {ticket};
  }
  CRDT_EFFECTOR void apply(const Open &message) {
    if (!closed.count(message.ticket)) tickets.insert(message.ticket);
  }
  CRDT_EFFECTOR void apply(const Close &message) {
    tickets.erase(message.ticket);
    closed.insert(message.ticket);
  }
  CRDT_QUERY bool isOpen(long ticket) const { return tickets.count(ticket) != 0; }
  std::set<long> tickets, closed;
};

// expect: PatientDesk ec=converges
struct CRDT_TYPE(ec) PatientDesk : Desk {
  CRDT_COLLECT void forget(const Close &stable) { closed.erase(stable.ticket); }
};
// One stable message says nothing of the others.
// expect: SweepingDesk ec=diverges:4
struct CRDT_TYPE(ec) SweepingDesk : Desk {
  CRDT_COLLECT void forget(const Close & /*stable*/) { closed.clear(); }
};
// expect: ArbitraryDesk ec=diverges:2 cc=converges
struct CRDT_TYPE(ec) ArbitraryDesk : Desk {
  CRDT_COLLECT void forget(long ticket) { closed.erase(ticket); }
};
// A stable message may still be repeated.
// expect: RepeatingDesk ec=diverges:2
struct CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE RepeatingDesk : Desk {
  CRDT_COLLECT void forget(const Close &stable) { closed.erase(stable.ticket); }
};

// Each message is collected once, but two messages may be about one thing.
template <bool isUnique> struct CRDT_TYPE(ec) Receipts {
  CRDT_OPERATION Open issue(CRDT_FRESH long ticket) const { return {isUnique ? ticket : 1}; }
  CRDT_EFFECTOR void apply(const Open &message) {
    pending.insert(message.ticket);
    any = true;
  }
  CRDT_QUERY bool hasAny() const { return any; }
  CRDT_COLLECT void settle(const Open &stable) {
    assert(pending.count(stable.ticket) != 0);
    pending.erase(stable.ticket);
  }
  std::set<long> pending;
  bool any = false;
};
// expect: Receipts<true> ec=converges?
template struct Receipts<true>;
// expect: Receipts<false> ec=diverges:2
template struct Receipts<false>;
