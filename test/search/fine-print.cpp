// The search keeps the parts of the contract that are easy to miss.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <optional>
#include <set>
#include <vector>

// A call that sends nothing is below later clocks at its own replica, and only there.
// expect: Idle<false> sc=converges?
// expect: Idle<true> sc=diverges:3
template <bool Tells> struct CRDT_TYPE(sc) Idle {
  CRDT_OPERATION std::optional<long> look(CRDT_CLOCK long now) {
    lookedAt = now;
    return std::nullopt;
  }
  CRDT_OPERATION std::optional<long> tell() const { return Tells ? lookedAt : 0; }
  CRDT_OPERATION std::optional<long> act(CRDT_CLOCK long now) {
    wentBack = wentBack || now < std::max(lookedAt, heard);
    return std::nullopt;
  }
  CRDT_EFFECTOR void apply(long at) { heard = std::max(heard, at); }
  CRDT_QUERY bool isConfused() const { return wentBack; }
  long lookedAt = 0, heard = 0;
  bool wentBack = false;
};
template struct Idle<false>;
template struct Idle<true>;

// expect: Switched<true> custom=converges?
// expect: Switched<false> custom=diverges:2
template <bool IsOn> struct CRDT_TYPE(custom) Switched {
  static inline bool ordersWrites = IsOn;
  CRDT_OPERATION int write(int next) const { return next; }
  CRDT_EFFECTOR void apply(int next) { value = next; }
  CRDT_CONFLICT static bool clash(const int &, const int &) { return ordersWrites; }
  int value = 0;
};
template struct Switched<true>;
template struct Switched<false>;

// A promise's condition is never run, so it changes no field, element or local.
// expect: Shelves<true> ec=converges
// expect: Shelves<false> ec=diverges:1
template <bool InPromise> struct CRDT_TYPE(ec) Shelves {
  CRDT_OPERATION std::optional<int> stock(int shelf) {
    if (InPromise) CRDT_REQUIRE(counts[shelf] < 9);
    if (!InPromise && counts[shelf] >= 9) return std::nullopt;
    return shelf == 1 ? std::optional(shelf) : std::nullopt;
  }
  CRDT_EFFECTOR void apply(int shelf) { ++counts[shelf]; }
  std::map<int, int> counts;
};
template struct Shelves<true>;
template struct Shelves<false>;

// expect: Stack<true> sc=converges?
// expect: Stack<false> sc=diverges:2
template <bool InPromise> struct CRDT_TYPE(sc) Stack {
  CRDT_OPERATION int push(int item) {
    items.push_back(item);
    if (InPromise) CRDT_REQUIRE(scramble(item));
    if (!InPromise) scramble(item);
    return item;
  }
  CRDT_EFFECTOR void apply(int item) { items.push_back(item); }
  bool scramble(int &item) {
    items.insert(items.begin(), ++item);
    items.pop_back();
    return true;
  }
  std::vector<int> items;
};
template struct Stack<true>;
template struct Stack<false>;

// A condition that would throw does not make its call throw half way.
// expect: Lookup<true> ec=converges?
// expect: Lookup<false> ec=diverges:1
template <bool InPromise> struct CRDT_TYPE(ec) Lookup {
  CRDT_OPERATION CRDT_EFFECTOR void use(int key) {
    ++uses;
    if (InPromise) CRDT_REQUIRE(known.at(key) > 0);
    if (!InPromise) uses += known.at(key);
  }
  std::map<int, int> known{{1, 1}};
  int uses = 0;
};
template struct Lookup<true>;
template struct Lookup<false>;

enum class Pair : unsigned char { Left, Right };
enum class Trio : unsigned char { Left, Middle, Right };

// A merge that passes on nothing is enough for two replicas, and a type with two ids allows no third.
// expect: Direct<Pair> ec=converges?
// expect: Direct<Trio> ec=diverges:1
template <class Id> struct CRDT_TYPE(ec) Direct {
  CRDT_UPDATE void raise(CRDT_REPLICA_ID Id) { mine = true; }
  CRDT_MERGE void merge(const Direct &other) { theirs = theirs || other.mine; }
  CRDT_QUERY bool isRaised() const { return mine || theirs; }
  bool mine = false, theirs = false;
};
template struct Direct<Pair>;
template struct Direct<Trio>;

// With only two replicas, the one that writes has to be compared with the other.
// expect: Twins<1> ec=converges?
// expect: Twins<2> ec=diverges:1
template <int Step> struct CRDT_TYPE(ec) Twins {
  explicit Twins(CRDT_REPLICA_ID int self) { CRDT_REQUIRE(self == 0 || self == 1); }
  CRDT_OPERATION int count() {
    total += Step;
    return 1;
  }
  CRDT_EFFECTOR void apply(int amount) { total += amount; }
  int total = 0;
};
template struct Twins<1>;
template struct Twins<2>;

// A query that fails an assertion is left out, but the replicas that do answer are still compared.
// expect: Lowest<false> ec=converges?
// expect: Lowest<true> ec=diverges:0
template <bool Names> struct CRDT_TYPE(ec) Lowest {
  explicit Lowest(CRDT_REPLICA_ID int self) : self(self), lowest(self) {}
  CRDT_UPDATE void tick() { ++ticks; }
  CRDT_MERGE void merge(const Lowest &other) { lowest = std::min(lowest, other.lowest); }
  CRDT_QUERY int boss() const {
    assert(lowest < self);
    return Names ? lowest : 0;
  }
  int self, lowest, ticks = 0;
};
template struct Lowest<false>;
template struct Lowest<true>;

// expect: Globals<false> psi=diverges:2
// expect: Globals<true> psi=converges?
template <bool InField> struct CRDT_TYPE(psi) Globals {
  static inline int calls = 0;
  CRDT_OPERATION CRDT_EFFECTOR void lock() {
    ++(InField ? ownCalls : calls);
    isLocked = true;
  }
  CRDT_OPERATION CRDT_EFFECTOR void enter() {
    ++(InField ? ownCalls : calls);
    hasEntered = hasEntered || !isLocked;
  }
  int ownCalls = 0;
  bool isLocked = false, hasEntered = false;
};
template struct Globals<false>;
template struct Globals<true>;
