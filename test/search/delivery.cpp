// What each policy and each kind of network allows.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

struct Members {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_OPERATION CRDT_EFFECTOR void remove(int item) { items.erase(item); }
  std::set<int> items;
};

// With no marks, rb and psi-rb order nothing.
// expect: Unmarked ec=diverges:2 cc=diverges:2 rb=diverges:2 psi-rb=diverges:2 psi-ec=converges psi=converges sc=converges
struct CRDT_TYPE(ec, cc, rb, psi_rb, psi_ec, psi, sc) Unmarked : Members {};

// expect: WrongPair psi-rb=diverges:2
struct CRDT_TYPE(psi_rb) CRDT_SYNC(add, add) WrongPair : Members {};

// expect: RightPair psi-rb-ec=converges psi-rb=converges
struct CRDT_TYPE(psi_rb_ec, psi_rb) CRDT_SYNC(remove, add) RightPair : Members {};

// expect: OneRed rb=diverges:2
struct CRDT_TYPE(rb) OneRed {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += amount; }
  CRDT_OPERATION CRDT_EFFECTOR CRDT_RED void reset() { total = 0; }
  int total = 0;
};

// expect: BothRed rb-ec=converges rb=converges
struct CRDT_TYPE(rb_ec, rb) BothRed {
  CRDT_OPERATION CRDT_EFFECTOR CRDT_RED void add(int amount) { total += amount; }
  CRDT_OPERATION CRDT_EFFECTOR CRDT_RED void reset() { total = 0; }
  int total = 0;
};

// The two write different sets, so only keys make them conflict.
// expect: WriteSkew psi=diverges:2
struct CRDT_TYPE(psi) WriteSkew {
  CRDT_OPERATION CRDT_EFFECTOR void ban(int user) { banned.insert(user); }
  CRDT_OPERATION CRDT_EFFECTOR void admit(int user) {
    if (!banned.contains(user)) admitted.insert(user);
  }
  std::set<int> banned, admitted;
};

// expect: Keyed psi=converges
struct CRDT_TYPE(psi) Keyed {
  CRDT_OPERATION CRDT_EFFECTOR void ban(CRDT_KEY int user) { banned.insert(user); }
  CRDT_OPERATION CRDT_EFFECTOR void admit(CRDT_KEY int user) {
    if (!banned.contains(user)) admitted.insert(user);
  }
  std::set<int> banned, admitted;
};

// expect: KeysOfTwoTypes psi=diverges:2
struct CRDT_TYPE(psi) KeysOfTwoTypes {
  CRDT_OPERATION CRDT_EFFECTOR void ban(CRDT_KEY short user) { banned.insert(user); }
  CRDT_OPERATION CRDT_EFFECTOR void admit(CRDT_KEY int user) {
    if (!banned.contains(user)) admitted.insert(user);
  }
  std::set<int> banned, admitted;
};

struct Slots {
  struct Put {
    int slot, value;
  };
  CRDT_OPERATION Put put(int slot, int value) const { return {slot, value}; }
  CRDT_EFFECTOR void apply(const Put &message) { slots[message.slot] = message.value; }
  std::map<int, int> slots;
};

// A declared conflict is taken both ways round.
// expect: OneWayConflict custom-ec=converges custom=converges
struct CRDT_TYPE(custom_ec, custom) OneWayConflict : Slots {
  CRDT_CONFLICT static bool clash(const Put &a, const Put &b) {
    return a.slot == b.slot && a.value < b.value;
  }
};

// expect: ConflictWithAGap custom=diverges:2
struct CRDT_TYPE(custom) ConflictWithAGap : Slots {
  CRDT_CONFLICT static bool clash(const Put &a, const Put &b) { return a.slot == b.slot && a.slot > 0; }
};

// A repeated add may come after the remove, whatever the policy.
// expect: Redelivered sc=diverges:2
struct CRDT_TYPE(sc) CRDT_AT_LEAST_ONCE Redelivered : Members {};

// expect: RedeliveredAtOrigin sc=diverges:1
struct CRDT_TYPE(sc) CRDT_AT_LEAST_ONCE RedeliveredAtOrigin {
  explicit RedeliveredAtOrigin(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_OPERATION int join() const { return id; }
  CRDT_EFFECTOR void apply(int from) {
    if (members.insert(from).second) return;
    if (from == id) echoed = true;
  }
  CRDT_LOCAL int id;
  std::set<int> members;
  bool echoed = false;
};

// Only a state that comes by way of a third replica shows it.
// expect: TrustsOnlyTheSender ec=diverges:1
struct CRDT_TYPE(ec) TrustsOnlyTheSender {
  explicit TrustsOnlyTheSender(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void visit() { ++visits[id]; }
  CRDT_MERGE void merge(const TrustsOnlyTheSender &other) {
    if (const auto own = other.visits.find(other.id); own != other.visits.end())
      visits[other.id] = std::max(visits[other.id], own->second);
  }
  CRDT_LOCAL int id;
  std::map<int, int> visits;
};

// Only a state that comes late shows it.
// expect: TakesAnyNonEmpty ec=diverges:2
struct CRDT_TYPE(ec) TakesAnyNonEmpty {
  CRDT_UPDATE void advance() { ++version; }
  CRDT_MERGE void merge(const TakesAnyNonEmpty &other) {
    if (other.version != 0) version = other.version;
  }
  int version = 0;
};

// Only a state that comes twice shows it.
// expect: AddsStates ec=diverges:1
struct CRDT_TYPE(ec) AddsStates {
  CRDT_UPDATE void visit() { ++visits; }
  CRDT_MERGE void merge(const AddsStates &other) { visits += other.visits; }
  int visits = 0;
};

// expect: DeltaOvertakes ec=diverges:2 cc=converges?
struct CRDT_TYPE(ec, cc) DeltaOvertakes {
  CRDT_DELTA DeltaOvertakes open() {
    opened = true;
    return {true, false};
  }
  CRDT_DELTA DeltaOvertakes close() {
    CRDT_REQUIRE(opened);
    closed = true;
    return {false, true};
  }
  CRDT_MERGE void merge(const DeltaOvertakes &other) {
    opened = opened || other.opened;
    closed = closed || (opened && other.closed);
  }
  bool opened = false, closed = false;
};

// A sent state keeps its reference to its own field.
// expect: RefersToItself ec=converges?
struct CRDT_TYPE(ec) RefersToItself {
  CRDT_UPDATE void see(int next) { mark = std::max(mark, next); }
  CRDT_MERGE void merge(const RefersToItself &other) { see(other.mark); }
  CRDT_QUERY int read() const { return mark; }
  int storage = 0;
  int &mark = storage;
};

// The invariant breaks only at a replica that has made no call.
// expect: BreaksAtOnlooker ec=converges ec.neverOverdrawn=violated:2 cc=converges
// cc.neverOverdrawn=violated:3 expect: BreaksAtOnlooker sc=converges sc.neverOverdrawn=holds
struct CRDT_TYPE(ec, cc, sc) BreaksAtOnlooker {
  CRDT_OPERATION int deposit() const { return 1; }
  CRDT_OPERATION std::optional<int> withdraw() const {
    return balance > 0 ? std::optional(-1) : std::nullopt;
  }
  CRDT_EFFECTOR void apply(int change) { balance += change; }
  CRDT_INVARIANT bool neverOverdrawn() const { return balance >= 0; }
  int balance = 0;
};

// expect: BreaksFromTheStart ec=converges ec.notEmpty=violated:0 ec.atMostTwo=violated:3
struct CRDT_TYPE(ec) BreaksFromTheStart {
  CRDT_UPDATE void join(CRDT_REPLICA_ID int id) {
    if (members.empty()) members.insert(id);
  }
  CRDT_MERGE void merge(const BreaksFromTheStart &other) {
    members.insert(other.members.begin(), other.members.end());
  }
  CRDT_INVARIANT bool notEmpty() const { return !members.empty(); }
  CRDT_INVARIANT bool atMostTwo() const { return members.size() <= 2; }
  std::set<int> members;
};
