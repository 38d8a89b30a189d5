// What each policy and each kind of network allows.
// RUN: not %crdt-check --format=json %s -- -std=c++20 | %python %S/Inputs/expect.py %s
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
// EXPECT: Unmarked ec=2 cc=2 rb=2 psi-rb=2 psi-ec=converges psi=converges sc=converges
struct CRDT_TYPE(ec, cc, rb, psi_rb, psi_ec, psi, sc) Unmarked : Members {};

// EXPECT: WrongPair psi-rb=2
struct CRDT_TYPE(psi_rb) CRDT_SYNC(add, add) WrongPair : Members {};

// EXPECT: RightPair psi-rb-ec=converges psi-rb=converges
struct CRDT_TYPE(psi_rb_ec, psi_rb) CRDT_SYNC(remove, add) RightPair : Members {};

// EXPECT: OneRed rb=2
struct CRDT_TYPE(rb) OneRed {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += amount; }
  CRDT_OPERATION CRDT_EFFECTOR CRDT_RED void reset() { total = 0; }
  int total = 0;
};

// EXPECT: BothRed rb-ec=converges rb=converges
struct CRDT_TYPE(rb_ec, rb) BothRed {
  CRDT_OPERATION CRDT_EFFECTOR CRDT_RED void add(int amount) { total += amount; }
  CRDT_OPERATION CRDT_EFFECTOR CRDT_RED void reset() { total = 0; }
  int total = 0;
};

// The two write different sets, so only keys make them conflict.
// EXPECT: WriteSkew psi=2
struct CRDT_TYPE(psi) WriteSkew {
  CRDT_OPERATION CRDT_EFFECTOR void ban(int user) { banned.insert(user); }
  CRDT_OPERATION CRDT_EFFECTOR void admit(int user) {
    if (!banned.contains(user)) admitted.insert(user);
  }
  std::set<int> banned, admitted;
};

// EXPECT: Keyed psi=converges
struct CRDT_TYPE(psi) Keyed {
  CRDT_OPERATION CRDT_EFFECTOR void ban(CRDT_KEY int user) { banned.insert(user); }
  CRDT_OPERATION CRDT_EFFECTOR void admit(CRDT_KEY int user) {
    if (!banned.contains(user)) admitted.insert(user);
  }
  std::set<int> banned, admitted;
};

// EXPECT: KeysOfTwoTypes psi=2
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
// EXPECT: OneWayConflict custom-ec=converges custom=converges
struct CRDT_TYPE(custom_ec, custom) OneWayConflict : Slots {
  CRDT_CONFLICT static bool clash(const Put &a, const Put &b) {
    return a.slot == b.slot && a.value < b.value;
  }
};

// EXPECT: ConflictWithAGap custom=2
struct CRDT_TYPE(custom) ConflictWithAGap : Slots {
  CRDT_CONFLICT static bool clash(const Put &a, const Put &b) { return a.slot == b.slot && a.slot > 0; }
};

// A repeated add may come after the remove, whatever the policy.
// EXPECT: Redelivered sc=2
struct CRDT_TYPE(sc) CRDT_AT_LEAST_ONCE Redelivered : Members {};

// EXPECT: RedeliveredAtOrigin sc=1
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
// EXPECT: TrustsOnlyTheSender ec=1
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
// EXPECT: TakesAnyNonEmpty ec=2
struct CRDT_TYPE(ec) TakesAnyNonEmpty {
  CRDT_UPDATE void advance() { ++version; }
  CRDT_MERGE void merge(const TakesAnyNonEmpty &other) {
    if (other.version != 0) version = other.version;
  }
  int version = 0;
};

// Only a state that comes twice shows it.
// EXPECT: AddsStates ec=1
struct CRDT_TYPE(ec) AddsStates {
  CRDT_UPDATE void visit() { ++visits; }
  CRDT_MERGE void merge(const AddsStates &other) { visits += other.visits; }
  int visits = 0;
};

// EXPECT: DeltaOvertakes ec=2 cc=unrefuted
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
// EXPECT: RefersToItself ec=unrefuted
struct CRDT_TYPE(ec) RefersToItself {
  CRDT_UPDATE void see(int next) { mark = std::max(mark, next); }
  CRDT_MERGE void merge(const RefersToItself &other) { see(other.mark); }
  CRDT_QUERY int read() const { return mark; }
  int storage = 0;
  int &mark = storage;
};

// The invariant breaks only at a replica that has made no call.
// EXPECT: BreaksAtOnlooker ec=converges ec.neverOverdrawn=2 cc=converges cc.neverOverdrawn=3
// EXPECT: BreaksAtOnlooker sc=converges sc.neverOverdrawn=holds
struct CRDT_TYPE(ec, cc, sc) BreaksAtOnlooker {
  CRDT_OPERATION int deposit() const { return 1; }
  CRDT_OPERATION std::optional<int> withdraw() const {
    return balance > 0 ? std::optional(-1) : std::nullopt;
  }
  CRDT_EFFECTOR void apply(int change) { balance += change; }
  CRDT_INVARIANT bool neverOverdrawn() const { return balance >= 0; }
  int balance = 0;
};

// EXPECT: BreaksFromTheStart ec=converges ec.notEmpty=0 ec.atMostTwo=3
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
