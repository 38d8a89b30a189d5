// A replica may restart between any two calls, with the same id and new fresh values and clocks.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

// A replica that only listens may restart too.
template <bool savesBans> struct CRDT_TYPE(ec) Guests {
  struct Invite {
    int guest;
  };
  struct Ban {
    int guest;
  };
  using Disk = std::pair<std::set<int>, std::set<int>>;
  CRDT_OPERATION Invite invite(int guest) const { return {guest}; }
  CRDT_OPERATION Ban ban(int guest) const { return {guest}; }
  CRDT_EFFECTOR void apply(const Invite &message) {
    if (!banned.count(message.guest)) invited.insert(message.guest);
  }
  CRDT_EFFECTOR void apply(const Ban &message) {
    invited.erase(message.guest);
    banned.insert(message.guest);
  }
  CRDT_QUERY bool isInvited(int guest) const { return invited.count(guest) != 0; }
  CRDT_SAVE Disk save() const { return {invited, savesBans ? banned : std::set<int>()}; }
  CRDT_LOAD void load(const Disk &disk) {
    invited = disk.first;
    banned = disk.second;
  }
  std::set<int> invited, banned;
};
// expect: Guests<true> ec=converges
template struct Guests<true>;
// expect: Guests<false> ec=diverges:2
template struct Guests<false>;

// The id survives, though it is not saved. A count of the replica's own does not.
template <bool savesCount> struct CRDT_TYPE(ec) Steps {
  using Counts = std::map<int, long>;
  explicit Steps(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void step() { counts[id] = ++own; }
  CRDT_MERGE void merge(const Steps &other) {
    for (const auto &[walker, count] : other.counts) counts[walker] = std::max(counts[walker], count);
  }
  CRDT_QUERY long of(int walker) const { return counts.count(walker) ? counts.at(walker) : 0; }
  CRDT_SAVE std::pair<Counts, long> save() const { return {counts, savesCount ? own : 0}; }
  CRDT_LOAD void load(const std::pair<Counts, long> &disk) {
    counts = disk.first;
    own = disk.second;
  }
  CRDT_LOCAL int id;
  CRDT_LOCAL long own = 0;
  Counts counts;
};
// expect: Steps<true> ec=converges?
template struct Steps<true>;
// expect: Steps<false> ec=diverges:3
template struct Steps<false>;

// A fresh value of the constructor is new after each restart, so a count that starts again does no harm.
template <bool usesSession> struct CRDT_TYPE(ec) Journal {
  using Key = std::pair<long, long>;
  using Entry = std::pair<Key, int>;
  Journal(CRDT_REPLICA_ID long id, CRDT_FRESH long session) : author(usesSession ? session : id) {}
  CRDT_OPERATION Entry write(int text) { return {{author, ++written}, text}; }
  CRDT_EFFECTOR void apply(const Entry &entry) { entries[entry.first] = entry.second; }
  CRDT_SAVE std::map<Key, int> save() const { return entries; }
  CRDT_LOAD void load(const std::map<Key, int> &disk) { entries = disk; }
  CRDT_LOCAL long author;
  CRDT_LOCAL long written = 0;
  std::map<Key, int> entries;
};
// expect: Journal<true> ec=converges?
template struct Journal<true>;
// expect: Journal<false> ec=diverges:2
template struct Journal<false>;

// A clock of the constructor rises at each restart, and a fresh value need not.
struct Uptime {
  CRDT_OPERATION CRDT_EFFECTOR void ping() { pinged = true; }
  CRDT_SAVE std::pair<bool, long> save() const { return {pinged, started}; }
  CRDT_LOAD void load(const std::pair<bool, long> &disk) {
    pinged = disk.first;
    wentBack = started < disk.second;
  }
  CRDT_INVARIANT bool startsLater() const { return !wentBack; }
  CRDT_LOCAL long started = 0;
  CRDT_LOCAL bool wentBack = false;
  bool pinged = false;
};
// expect: ClockedUptime ec.startsLater=holds?
struct CRDT_TYPE(ec) ClockedUptime : Uptime {
  explicit ClockedUptime(CRDT_CLOCK long now) { started = now; }
};
// expect: RandomUptime ec.startsLater=violated:0
struct CRDT_TYPE(ec) RandomUptime : Uptime {
  explicit RandomUptime(CRDT_FRESH long now) { started = now; }
};
