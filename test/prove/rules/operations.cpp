// The side conditions and rules for operation-based classes.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>

template <bool Shared> struct CRDT_TYPE(sc) Seeded {
  explicit Seeded(CRDT_REPLICA_ID int self) : total(Shared ? 7 : self) {}
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += amount; }
  CRDT_QUERY long read() const { return total; }
  long total;
};
// expect: Seeded<true> sc=converges
template struct Seeded<true>;
// expect: Seeded<false> sc=diverges:"open initial"
template struct Seeded<false>;

template <bool Shown> struct CRDT_TYPE(ec) CountsOwn {
  explicit CountsOwn(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_OPERATION int hit() const { return self; }
  CRDT_EFFECTOR void apply(int from) {
    ++all;
    if (from == self) ++own;
  }
  CRDT_QUERY long read() const { return Shown ? own : all; }
  int self;
  long all = 0, own = 0;
};
// expect: CountsOwn<false> ec=converges
template struct CountsOwn<false>;
// expect: CountsOwn<true> ec=diverges:"open source (hit)"
template struct CountsOwn<true>;

template <bool Quiet> struct CRDT_TYPE(sc) Refuses {
  CRDT_OPERATION std::optional<int> spend(int amount) {
    if (Quiet && amount > 9) return std::nullopt;
    spent += amount;
    return amount > 9 ? std::nullopt : std::optional(amount);
  }
  CRDT_EFFECTOR void apply(int amount) { spent += amount; }
  long spent = 0;
};
// expect: Refuses<true> sc=converges
template struct Refuses<true>;
// expect: Refuses<false> sc=diverges:"open source"
template struct Refuses<false>;

/// Applied twice in a row, each message changes nothing; the twin's does after another one.
template <bool Grows> struct CRDT_TYPE(sc) CRDT_AT_LEAST_ONCE Mask {
  CRDT_OPERATION CRDT_EFFECTOR void set(unsigned mask) { bits = Grows ? bits | mask : mask; }
  unsigned bits = 0;
};
// expect: Mask<true> sc=converges
template struct Mask<true>;
// expect: Mask<false> sc=diverges:"open redelivery"
template struct Mask<false>;

/// A guard: the vote's poll exists at the target because it did at the source, unless it can be closed.
template <bool Closes> struct CRDT_TYPE(ec, cc) Polls {
  struct Open {
    int poll;
  };
  struct Close {
    int poll;
  };
  CRDT_OPERATION Open open(int poll) const { return {poll}; }
  CRDT_OPERATION Close close(int poll) const { return {poll}; }
  CRDT_OPERATION int vote(int poll) const {
    CRDT_REQUIRE(votes.contains(poll));
    return poll;
  }
  CRDT_EFFECTOR void apply(Open message) { votes.emplace(message.poll, 0); }
  CRDT_EFFECTOR void apply(Close message) {
    if (Closes) votes.erase(message.poll);
  }
  CRDT_EFFECTOR void apply(int poll) { ++votes.at(poll); }
  std::map<int, long> votes;
};
// expect: Polls<false> ec=diverges:"open fails * at line @-3."
// expect: Polls<false> cc=converges
template struct Polls<false>;
// expect: Polls<true> cc=diverges:"open fails"
template struct Polls<true>;

/// A fresh value is in no place that holds only arguments, but it may equal one that was computed.
template <int Offset> struct CRDT_TYPE(ec, cc) Tokens {
  CRDT_OPERATION int enable(CRDT_FRESH int token) const { return token; }
  CRDT_OPERATION std::set<int> disable() const {
    std::set<int> seen;
    for (const int token : tokens) seen.insert(token + Offset);
    return seen;
  }
  CRDT_EFFECTOR void apply(int token) { tokens.insert(token); }
  CRDT_EFFECTOR void apply(const std::set<int> &seen) {
    for (const int token : seen) tokens.erase(token);
  }
  std::set<int> tokens;
};
// expect: Tokens<0> ec=diverges:"open commute"
// expect: Tokens<0> cc=converges:"proved by non-interference"
template struct Tokens<0>;
// expect: Tokens<1> cc=diverges:"open commute"
template struct Tokens<1>;

/// An interfering call that only moves a local counter.
struct CRDT_TYPE(cc) WarmsUp {
  CRDT_OPERATION std::optional<int> set(int value) {
    return ++calls > 40 ? std::optional(value) : std::nullopt;
  }
  CRDT_EFFECTOR void apply(int value) { held = value; }
  CRDT_LOCAL int calls = 0;
  int held = 0;
};
// expect: WarmsUp cc=diverges?:"open commute"

/// Without causal delivery, two messages of one replica race too.
template <int Step> struct CRDT_TYPE(ec, cc) Stamped {
  struct Write {
    std::pair<long, int> stamp;
    int value;
  };
  explicit Stamped(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_OPERATION Write write(int value) { return {{time += Step, self}, value}; }
  CRDT_EFFECTOR void apply(const Write &write) {
    if (last.stamp < write.stamp) last = write;
  }
  CRDT_QUERY int read() const { return last.value; }
  int self;
  long time = 1;
  Write last{};
};
// expect: Stamped<1> ec=converges:"proved by commutation with invariants"
template struct Stamped<1>;
// expect: Stamped<0> ec=diverges:"open commute"
// expect: Stamped<0> cc=converges
template struct Stamped<0>;

/// Write sets hold keys one by one, and not what is only read.
template <int Read> struct CRDT_TYPE(cc, psi) Cells {
  CRDT_OPERATION CRDT_EFFECTOR void copy(int key, int value) {
    cells[key] = cells.contains(key + Read) ? value : 0;
  }
  std::map<int, int> cells;
};
// expect: Cells<0> cc=diverges:"open commute"
// expect: Cells<0> psi=converges
template struct Cells<0>;
// expect: Cells<1> psi=diverges:"open commute"
template struct Cells<1>;

/// Unsigned subtraction and small types wrap.
template <class Count, bool Latches> struct CRDT_TYPE(ec) Gauge {
  CRDT_OPERATION CRDT_EFFECTOR void up(Count by) {
    level += by;
    high = high || (Latches && level > 100);
  }
  CRDT_OPERATION CRDT_EFFECTOR void down(Count by) {
    if (!Latches) level -= by;
  }
  Count level = 0;
  bool high = false;
};
// expect: Gauge<unsigned int, false> ec=converges
template struct Gauge<unsigned, false>;
// expect: Gauge<unsigned int, true> ec=converges
template struct Gauge<unsigned, true>;
// expect: Gauge<std::uint8_t, true> ec=diverges:"open commute"
template struct Gauge<std::uint8_t, true>;
// expect: Gauge<double, false> ec=diverges:"open commute"
template struct Gauge<double, false>;

/// An invariant that holds only because withdrawals are ordered.
struct CRDT_TYPE(cc, rb) Purse {
  CRDT_OPERATION long put(unsigned amount) const { return amount; }
  CRDT_OPERATION CRDT_RED long take(long amount) const {
    CRDT_REQUIRE(amount > 0 && amount <= coins);
    return -amount;
  }
  CRDT_EFFECTOR void apply(long change) { coins += change; }
  CRDT_INVARIANT bool covered() const { return coins >= 0; }
  long coins = 0;
};
// expect: Purse cc.covered=violated:"open invariant (covered, take)"
// expect: Purse rb.covered=holds:"proved by induction"

struct CRDT_TYPE(ec) NeverCallable {
  CRDT_OPERATION CRDT_EFFECTOR void set(int value) {
    CRDT_REQUIRE(value > 0 && value < 0);
    held = value;
  }
  int held = 0;
};
// expect: NeverCallable ec=unknown:"open unsupported (set) a method that fails or breaks its promise on every call"

/// A register that converges only if `Pick` always gives zero. In C++, each of these gives its argument.
template <class Pick> struct CRDT_TYPE(ec) Sends {
  CRDT_OPERATION int put(int value) const { return Pick::from(value); }
  CRDT_EFFECTOR void apply(int value) { held = value; }
  int held = 0;
};
struct AfterAPop {
  static int from(int value) {
    std::deque<int> three{0, value, 0};
    const int &middle = three[1];
    three.pop_front();
    return middle;
  }
};
// expect: Sends<AfterAPop> ec=diverges:"open unsupported *the elements of its sequence have moved"
template struct Sends<AfterAPop>;
struct AfterAMove {
  static int from(int value) {
    std::map<int, int> old{{1, value}};
    const int &only = old[1];
    const std::map<int, int> heir = std::move(old);
    return value == 0 ? 0 : only;
  }
};
// expect: Sends<AfterAMove> ec=unknown:"open unsupported () *cleared, assigned or moved"
template struct Sends<AfterAMove>;
struct AfterAMerge {
  static int from(int value) {
    std::map<int, int> old{{1, value}}, heir;
    const int &only = old[1];
    heir.merge(old);
    return value == 0 ? 0 : only;
  }
};
// expect: Sends<AfterAMerge> ec=unknown:"open unsupported () *left its container"
template struct Sends<AfterAMerge>;
