// Divergences that only some arguments show.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_set>
#include <variant>
#include <vector>

template <class Number> struct Highest {
  CRDT_MERGE void merge(const Highest &other) { mark = std::max(mark, other.mark); }
  Number mark = 0;
};

// expect: Negative ec=diverges:1
struct CRDT_TYPE(ec) Negative : Highest<long> {
  CRDT_UPDATE void advance(int steps) { mark += steps; }
};

// expect: NeverNegative ec=converges
struct CRDT_TYPE(ec) NeverNegative : Highest<long> {
  CRDT_UPDATE void advance(int steps) {
    CRDT_REQUIRE(steps >= 0);
    mark += steps;
  }
};

// expect: ByteWraps ec=diverges:2
struct CRDT_TYPE(ec) ByteWraps : Highest<std::uint8_t> {
  CRDT_UPDATE void advance(std::uint8_t steps) { mark += steps; }
};

// Wider sums are assumed not to overflow.
// expect: WordDoesNotWrap ec=converges
struct CRDT_TYPE(ec) WordDoesNotWrap : Highest<std::uint32_t> {
  CRDT_UPDATE void advance(std::uint32_t steps) { mark += steps; }
};

// expect: Narrows ec=diverges:2
struct CRDT_TYPE(ec) Narrows : Highest<std::int64_t> {
  CRDT_UPDATE void see(std::int64_t next) {
    if (next > static_cast<std::int32_t>(mark)) mark = next;
  }
};

// expect: AboveLiteral ec=diverges:1
struct CRDT_TYPE(ec) AboveLiteral : Highest<int> {
  CRDT_UPDATE void see(int next) { mark = next > 86400 ? -next : std::max(mark, next); }
};

// expect: UnsignedSubtractionWraps ec=diverges:2
struct CRDT_TYPE(ec) UnsignedSubtractionWraps {
  CRDT_OPERATION CRDT_EFFECTOR void take(unsigned amount) {
    stock -= amount;
    if (stock > 1000) stock = 0;
  }
  CRDT_OPERATION CRDT_EFFECTOR void put() { ++stock; }
  unsigned stock = 0;
};

// expect: Sum<double> ec=diverges:3
// expect: Sum<float> ec=diverges:3
// expect: Sum<long> ec=converges
template <class Number> struct CRDT_TYPE(ec) Sum {
  CRDT_OPERATION CRDT_EFFECTOR void add(Number amount) { total += amount; }
  Number total = 0;
};
template struct Sum<double>;
template struct Sum<float>;
template struct Sum<long>;

// expect: Commands ec=diverges:2
struct CRDT_TYPE(ec) Commands {
  CRDT_OPERATION CRDT_EFFECTOR void run(const std::string &verb, int item) {
    if (verb == "insert") items.insert(item);
    if (verb == "delete") items.erase(item);
  }
  std::set<int> items;
};

// expect: Batches ec=diverges:2
struct CRDT_TYPE(ec) Batches {
  enum class Action { Keep, Mark, Audit, Unmark };
  struct Edit {
    Action action;
    std::optional<int> item;
  };
  CRDT_OPERATION CRDT_EFFECTOR void edit(const std::vector<Edit> &edits) {
    for (const Edit &each : edits) {
      if (each.item && each.action == Action::Mark) marked.insert(*each.item);
      if (each.item && each.action == Action::Unmark) marked.erase(*each.item);
    }
  }
  std::set<int> marked;
};

// The state does not hold the argument that tells the replicas apart.
// expect: AskedOnlyOfHistory ec=diverges:2
struct CRDT_TYPE(ec) AskedOnlyOfHistory {
  CRDT_OPERATION CRDT_EFFECTOR void see(CRDT_FRESH long token) {
    CRDT_REQUIRE(token > 20 && token < 1000);
    digest = token * 1000;
  }
  CRDT_QUERY bool wasLast(long token) const { return token > 20 && token < 1000 && digest == token * 1000; }
  long digest = 0;
};

// expect: ClockStepsBack ec=diverges:2
struct CRDT_TYPE(ec) ClockStepsBack : Highest<long> {
  CRDT_UPDATE void touch() {
    const long now = std::chrono::system_clock::now().time_since_epoch().count();
    CRDT_REQUIRE(now >= 0);
    mark = now;
  }
};

// expect: RandomEffector sc=diverges:1
struct CRDT_TYPE(sc) RandomEffector {
  CRDT_OPERATION CRDT_EFFECTOR void toss() { heads = std::rand() % 2 == 0; }
  bool heads = false;
};

// expect: RandomAtSource sc=converges
struct CRDT_TYPE(sc) RandomAtSource {
  CRDT_OPERATION bool toss() const { return std::rand() % 2 == 0; }
  CRDT_EFFECTOR void apply(bool tossed) { heads = tossed; }
  bool heads = false;
};

// expect: FirstOfUnordered sc=diverges:2
struct CRDT_TYPE(sc) FirstOfUnordered {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_QUERY int leader() const { return items.empty() ? 0 : *items.begin(); }
  std::unordered_set<int> items;
};

// expect: FirstOfOrdered ec=converges
struct CRDT_TYPE(ec) FirstOfOrdered {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_QUERY int leader() const { return items.empty() ? 0 : *items.begin(); }
  std::set<int> items;
};

// expect: EighthComerLoses ec=diverges:8
struct CRDT_TYPE(ec) EighthComerLoses {
  CRDT_OPERATION CRDT_EFFECTOR void book(CRDT_FRESH int ticket) {
    if (seats.size() < 7) seats.insert(ticket);
  }
  std::set<int> seats;
};
