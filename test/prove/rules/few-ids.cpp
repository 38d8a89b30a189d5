// Ids that can run out. No rule may then count on a replica that the execution does not have.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <set>
#include <utility>

enum class Side : bool { Left, Right };

/// With two replicas, the target of a race is one of its sources.
template <class Id, bool Ranks> struct CRDT_TYPE(cc) Queue {
  CRDT_OPERATION int join(int guest, CRDT_REPLICA_ID Id /*desk*/) const { return guest; }
  CRDT_EFFECTOR void apply(int guest) {
    ++length;
    if (!Ranks || length == 300) lucky = std::max(lucky, guest);
  }
  int length = 0;
  int lucky = 0;
};
// expect: Queue<*, false> cc=converges
template struct Queue<bool, false>;
template struct Queue<Side, false>;
// expect: Queue<*, true> cc=diverges?
template struct Queue<bool, true>;
template struct Queue<Side, true>;

/// The guard `used < quota` survives no concurrent call, however few replicas there are.
struct CRDT_TYPE(cc) Quota {
  explicit Quota(CRDT_REPLICA_ID int site) { CRDT_REQUIRE(site == 4 || site == 9); }
  CRDT_OPERATION CRDT_EFFECTOR void use() {
    CRDT_REQUIRE(used < 200);
    ++used;
  }
  CRDT_INVARIANT bool isKept() const { return used <= 200; }
  int used = 0;
};
// expect: Quota cc=converges cc.isKept=violated? sc.isKept=holds

/// Each side takes only the other's count, so neither can stand for an idle replica.
template <int Cap> struct CRDT_TYPE(ec) Duet {
  explicit Duet(CRDT_REPLICA_ID bool isLeft) : isLeft(isLeft) {}
  CRDT_UPDATE void step() { ++(isLeft ? left : right); }
  CRDT_MERGE void merge(const Duet &other) {
    if (isLeft)
      right = std::max(right, Cap == 0 ? other.right : std::min(other.right, Cap));
    else
      left = std::max(left, Cap == 0 ? other.left : std::min(other.left, Cap));
  }
  CRDT_QUERY int steps() const { return left + right; }
  bool isLeft;
  int left = 0;
  int right = 0;
};
// expect: Duet<0> ec=converges
template struct Duet<0>;
// expect: Duet<300> ec=diverges?
template struct Duet<300>;

/// Six ids leave room for each law beside two idle replicas, but not in an execution where all six vote.
template <bool Stalls> struct CRDT_TYPE(ec) Ballot {
  explicit Ballot(CRDT_REPLICA_ID unsigned seat) : seat(seat) { CRDT_REQUIRE(seat < 6); }
  CRDT_UPDATE void vote() { ++votes[seat]; }
  CRDT_MERGE void merge(const Ballot &other) {
    if (other.seat == seat) return;
    bool isFull = true;
    for (const int count : other.votes) isFull = isFull && count > 0;
    if (Stalls && isFull) return;
    for (unsigned i = 0; i < 6; ++i) votes[i] = std::max(votes[i], other.votes[i]);
  }
  CRDT_QUERY std::array<int, 6> tally() const { return votes; }
  unsigned seat;
  std::array<int, 6> votes{};
};
// expect: Ballot<false> ec=converges
template struct Ballot<false>;
// expect: Ballot<true> ec=diverges?
template struct Ballot<true>;

/// The laws need "equal stamps carry equal values", which holds of joins too.
template <bool BreaksTies> struct CRDT_TYPE(ec) Latest {
  explicit Latest(CRDT_REPLICA_ID std::uint8_t self) : self(self) {}
  CRDT_UPDATE void set(int newValue) {
    stamp = {stamp.first + 1, BreaksTies ? self : 0};
    value = newValue;
  }
  CRDT_MERGE void merge(const Latest &other) {
    if (other.stamp <= stamp) return;
    stamp = other.stamp;
    value = other.value;
  }
  CRDT_QUERY int get() const { return value; }
  std::uint8_t self;
  std::pair<int, int> stamp;
  int value = 0;
};
// expect: Latest<true> ec=converges
template struct Latest<true>;
// expect: Latest<false> ec=diverges
template struct Latest<false>;

/// The invariants on dots hold of a further replica too, though it has no id of its own.
template <int Step> struct CRDT_TYPE(cc) Dotted {
  using Dot = std::pair<std::uint16_t, int>;
  struct Remove {
    std::set<Dot> dots;
  };
  explicit Dotted(CRDT_REPLICA_ID std::uint16_t self) : self(self) {}
  CRDT_OPERATION Dot add() { return {self, next += Step}; }
  CRDT_OPERATION Remove clear() const { return {dots}; }
  CRDT_EFFECTOR void apply(const Dot &dot) { dots.insert(dot); }
  CRDT_EFFECTOR void apply(const Remove &removal) {
    for (const Dot &dot : removal.dots) dots.erase(dot);
  }
  CRDT_QUERY bool isSet() const { return !dots.empty(); }
  std::uint16_t self;
  int next = 0;
  std::set<Dot> dots;
};
// expect: Dotted<1> cc=converges
template struct Dotted<1>;
// expect: Dotted<0> cc=diverges
template struct Dotted<0>;

/// A cluster of one has no second replica, and its invariants must hold all the same.
template <int Least> struct CRDT_TYPE(ec) Cluster {
  Cluster(int size, CRDT_REPLICA_ID int rank) : size(size) { CRDT_REQUIRE(rank >= 0 && rank < size); }
  CRDT_OPERATION CRDT_EFFECTOR void ping() { ++pings; }
  CRDT_INVARIANT bool isLargeEnough() const { return size >= Least; }
  int size;
  int pings = 0;
};
// expect: Cluster<1> ec.isLargeEnough=holds
template struct Cluster<1>;
// expect: Cluster<2> ec.isLargeEnough=violated?
template struct Cluster<2>;

/// The type's own `==` leaves two ids among all its numbers.
struct Parity {
  unsigned number;
  bool operator==(const Parity &other) const { return number % 2 == other.number % 2; }
};
// expect: Queue<Parity, true> ec=diverges?
template struct Queue<Parity, true>;

/// Premises that nothing can meet give no proof.
struct CRDT_TYPE(ec) Alone {
  explicit Alone(CRDT_REPLICA_ID int self) { CRDT_REQUIRE(self == 3); }
  CRDT_OPERATION CRDT_EFFECTOR void set(int newValue) { value = newValue; }
  int value = 0;
};
// expect: Alone ec=unknown:"no two are both valid and distinct"
struct CRDT_TYPE(ec) Coins {
  CRDT_OPERATION CRDT_EFFECTOR void toss(CRDT_FRESH bool first, CRDT_FRESH bool second) {
    last = first || second;
  }
  bool last = false;
};
// expect: Coins ec=unknown:"no values can fit"
