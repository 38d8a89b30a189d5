// Models in which the order of concurrent calls does not matter. Every class converges.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <optional>
#include <set>

struct PlainScore {
  void gain(unsigned short points) { total += points; }
  long score() const { return total; }
  long total = 0;
};

template <bool SharesSlot> struct CRDT_TYPE(ec) CRDT_MODEL(PlainScore) Score {
  CRDT_UPDATE void gain(CRDT_REPLICA_ID int id, unsigned short points) {
    slots[SharesSlot ? 0 : id] += points;
  }
  CRDT_MERGE void merge(const Score &other) {
    for (const auto &[id, points] : other.slots) slots[id] = std::max(slots[id], points);
  }
  CRDT_QUERY long score() const {
    long total = 0;
    for (const auto &[id, points] : slots) total += points;
    return total;
  }
  std::map<int, long> slots;
};
// expect: Score<false> ec=converges ec.model=holds:"simulation"
// expect: Score<true> ec=converges ec.model=violated:2
template struct Score<false>;
template struct Score<true>;

struct PlainPasses {
  void issue(int pass) { issued.insert(pass); }
  void revoke(int pass) { revoked.insert(pass); }
  bool isValid(int pass) const { return issued.contains(pass) && !revoked.contains(pass); }
  std::set<int> issued, revoked;
};

/// The answers alone do not tell what a later call will do, so the proof relates fields too.
template <bool NeedsIssue> struct CRDT_TYPE(ec) CRDT_MODEL(PlainPasses) Passes {
  struct Change {
    int pass;
    bool revokes;
  };
  CRDT_OPERATION Change issue(int pass) const { return {pass, false}; }
  CRDT_OPERATION Change revoke(int pass) const { return {pass, !NeedsIssue || issued.contains(pass)}; }
  CRDT_EFFECTOR void apply(const Change &change) { (change.revokes ? revoked : issued).insert(change.pass); }
  CRDT_QUERY bool isValid(int pass) const { return issued.contains(pass) && !revoked.contains(pass); }
  std::set<int> issued, revoked;
};
// expect: Passes<false> ec=converges ec.model=holds
// expect: Passes<true> ec=converges ec.model=violated
template struct Passes<false>;
template struct Passes<true>;

/// Only a replica that has made a call may be asked, so one that merely receives shows nothing.
template <int Bias> struct CRDT_TYPE(ec) CRDT_MODEL(PlainScore) Joined {
  CRDT_OPERATION unsigned short gain(unsigned short points) {
    hasJoined = true;
    return points;
  }
  CRDT_EFFECTOR void apply(unsigned short points) { total += points; }
  CRDT_QUERY long score() const {
    const long shown = total + (hasJoined ? Bias : 0);
    assert(hasJoined || Bias == 0);
    return shown;
  }
  long total = 0;
  CRDT_LOCAL bool hasJoined = false;
};
// expect: Joined<0> ec=converges ec.model=holds:"simulation"
// expect: Joined<1> ec=converges ec.model=violated:1
template struct Joined<0>;
template struct Joined<1>;

/// The model's answer is not cut down to the query's type.
template <class Shown> struct CRDT_TYPE(ec) CRDT_MODEL(PlainScore) Display {
  CRDT_OPERATION CRDT_EFFECTOR void gain(unsigned short points) { total += points; }
  CRDT_QUERY Shown score() const { return static_cast<Shown>(total); }
  long total = 0;
};
// expect: Display<long long> ec=converges ec.model=holds
// expect: Display<unsigned char> ec=converges ec.model=unknown
template struct Display<long long>;
template struct Display<unsigned char>;

struct PlainRecord {
  void reach(int to) { level = std::max(level, to); }
  int best() const { return level; }
  int level = 0;
};

/// A call that gives an empty delta is left out. The twin sends a delta for the levels that it ignores.
template <bool StaysSilent> struct CRDT_TYPE(ec) CRDT_MODEL(PlainRecord) CappedRecord {
  CRDT_DELTA std::optional<int> reach(int to) {
    if (StaysSilent && to > 1) return std::nullopt;
    merge(to > 1 ? 0 : to);
    return to > 1 ? 0 : to;
  }
  CRDT_MERGE void merge(int other) { level = std::max(level, other); }
  CRDT_QUERY int best() const { return level; }
  int level = 0;
};
// expect: CappedRecord<true> ec=converges ec.model=holds:"simulation"
// expect: CappedRecord<false> ec.model=violated:1
template struct CappedRecord<true>;
template struct CappedRecord<false>;

struct PlainRooms {
  void book(int room) { booked.insert(room); }
  bool isBooked(int room) const { return booked.contains(room); }
  std::set<int> booked;
};

/// A call that throws is left out too. The twin has booked the room by then, which shows only at that room.
template <bool ChecksFirst> struct CRDT_TYPE(ec) CRDT_MODEL(PlainRooms) Rooms {
  struct Closed {};
  CRDT_UPDATE void book(int room) {
    if (!ChecksFirst || room != 13) booked.insert(room);
    if (room == 13) throw Closed{};
  }
  CRDT_MERGE void merge(const Rooms &other) { booked.insert(other.booked.begin(), other.booked.end()); }
  CRDT_QUERY bool isBooked(int room) const { return booked.contains(room); }
  std::set<int> booked;
};
// expect: Rooms<true> ec=converges ec.model=holds
// expect: Rooms<false> ec=converges ec.model=violated:1
template struct Rooms<true>;
template struct Rooms<false>;
