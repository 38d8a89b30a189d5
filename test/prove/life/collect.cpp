// Nobody may be able to tell that a collector has run.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <map>
#include <set>
#include <string>

/// Members that have left may go at any time, but their tombstones may not.
template <class Name, bool DropsTombstones> struct CRDT_TYPE(ec) Roster {
  CRDT_UPDATE void join(Name who) { joined.insert(who); }
  CRDT_UPDATE void leave(Name who) { left.insert(who); }
  CRDT_MERGE void merge(const Roster &other) {
    joined.insert(other.joined.begin(), other.joined.end());
    left.insert(other.left.begin(), other.left.end());
  }
  CRDT_QUERY bool has(Name who) const { return joined.contains(who) && !left.contains(who); }
  CRDT_COLLECT void forget(Name who) {
    if (left.contains(who)) joined.erase(who);
    if (DropsTombstones) left.erase(who);
  }
  std::set<Name> joined, left;
};
// expect: Roster<int, false> ec=converges:"housekeeping"
// expect: Roster<std::string, false> ec=converges:"housekeeping"
// expect: Roster<int, true> ec=diverges
template struct Roster<int, false>;
template struct Roster<std::string, false>;
template struct Roster<int, true>;

struct Open {
  long ticket;
};
struct Close {
  std::set<long> tickets;
};

struct Tickets {
  CRDT_OPERATION Open open(CRDT_FRESH long ticket) const { return {ticket}; }
  CRDT_OPERATION Close closeAll() const { return {pending}; }
  CRDT_EFFECTOR void apply(const Open &message) {
    if (!closed.contains(message.ticket)) pending.insert(message.ticket);
  }
  CRDT_EFFECTOR void apply(const Close &message) {
    for (const long ticket : message.tickets) {
      pending.erase(ticket);
      closed.insert(ticket);
    }
  }
  CRDT_QUERY bool isBusy() const { return !pending.empty(); }
  std::set<long> pending, closed;
};

/// A stable message frees its own tombstones, and no others. Causal delivery needs none.
template <bool FreesAll> struct CRDT_TYPE(ec) Desk : Tickets {
  CRDT_COLLECT void settle(const Close &stable) {
    for (const long ticket : stable.tickets) closed.erase(ticket);
    if (FreesAll) closed.clear();
  }
};
// expect: Desk<false> ec=converges:"stable-collection"
// expect: Desk<true> ec=diverges cc=converges
template struct Desk<false>;
template struct Desk<true>;

/// A repeat may come after its message is stable.
// expect: RepeatingDesk ec=diverges cc=diverges
struct CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE RepeatingDesk : Tickets {
  CRDT_COLLECT void settle(const Close &stable) {
    for (const long ticket : stable.tickets) closed.erase(ticket);
  }
};

/// Whatever follows a stable clearing has a later time. The twin forgets the time of a later clearing too.
template <bool DropsLater> struct CRDT_TYPE(ec) Alarm {
  struct Write {
    bool isSet = false;
    long time = 0;
  };
  CRDT_OPERATION Write write(bool isSet, CRDT_CLOCK long time) const { return {isSet, time}; }
  CRDT_EFFECTOR void apply(const Write &write) {
    if (latest.time < write.time) latest = write;
  }
  CRDT_QUERY bool isSet() const { return latest.isSet; }
  CRDT_COLLECT void settle(const Write &stable) {
    if (!latest.isSet && (DropsLater || latest.time == stable.time)) latest.time = 0;
  }
  Write latest;
};
// expect: Alarm<false> ec=converges:"stable-collection"
// expect: Alarm<true> ec=diverges
template struct Alarm<false>;
template struct Alarm<true>;

/// Only the collector changes `last` and `isMixed`, and one collection alone shows nothing.
template <bool IsShown> struct CRDT_TYPE(ec) Audited {
  struct Entry {
    int account;
  };

  CRDT_OPERATION Entry post(int account) const { return {account}; }
  CRDT_EFFECTOR void apply(const Entry &) { ++entries; }
  CRDT_COLLECT void audit(const Entry &stable) {
    isMixed = isMixed || (last != 0 && last != stable.account);
    last = stable.account;
  }
  CRDT_QUERY long count() const { return IsShown && isMixed ? 0 : entries; }

  long entries = 0;
  int last = 0;
  bool isMixed = false;
};
// expect: Audited<false> ec=converges
// expect: Audited<true> ec=diverges:2
template struct Audited<false>;
template struct Audited<true>;
