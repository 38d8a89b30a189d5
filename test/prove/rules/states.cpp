// The laws and inferred invariants for state-based and delta classes.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <set>
#include <tuple>

enum class Fault { None, Sums, Lowers, KeepsOwn, SkipsOwnSite };

template <Fault F> struct CRDT_TYPE(ec) Peak {
  explicit Peak(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void note(int value) {
    peak = F == Fault::Lowers || F == Fault::SkipsOwnSite ? value : std::max(peak, value);
  }
  CRDT_MERGE void merge(const Peak &other) {
    if (F == Fault::KeepsOwn || (F == Fault::SkipsOwnSite && other.self == self)) return;
    peak = F == Fault::Sums ? std::max(peak, peak + other.peak) : std::max(peak, other.peak);
  }
  CRDT_LOCAL int self;
  int peak = 0;
};
// expect: Peak<Fault::None> ec=converges:"proved by semilattice."
template struct Peak<Fault::None>;
// expect: Peak<Fault::Sums> ec=diverges
template struct Peak<Fault::Sums>;
// expect: Peak<Fault::Lowers> ec=diverges:"open moves-up (note)"
template struct Peak<Fault::Lowers>;
// expect: Peak<Fault::KeepsOwn> ec=diverges
template struct Peak<Fault::KeepsOwn>;
// expect: Peak<Fault::SkipsOwnSite> ec=diverges
template struct Peak<Fault::SkipsOwnSite>;

/// Commutative and idempotent. Rock, paper and scissors are not associative.
template <bool Circular> struct CRDT_TYPE(ec) Hands {
  enum class Hand { None, Rock, Paper, Scissors };
  static Hand better(Hand one, Hand other) {
    const auto [low, high] = std::minmax(one, other);
    return Circular && low == Hand::Rock && high == Hand::Scissors ? low : high;
  }
  CRDT_UPDATE void play(Hand played) { hand = better(hand, played); }
  CRDT_MERGE void merge(const Hands &other) { play(other.hand); }
  Hand hand = Hand::None;
};
// expect: Hands<false> ec=converges
template struct Hands<false>;
// expect: Hands<true> ec=diverges:"open associative"
template struct Hands<true>;

/// Equal stamps carry equal values only if nobody holds a stamp of mine above my own. The stamps start out
/// different at each replica, which no query can see.
template <int Tick> struct CRDT_TYPE(ec) Hybrid {
  explicit Hybrid(CRDT_REPLICA_ID int self) : self(self), stamp(0, 0, self) {}
  CRDT_UPDATE void set(int newValue) {
    const long now = std::chrono::system_clock::now().time_since_epoch().count();
    const auto [wall, logical, writer] = stamp;
    stamp = now > wall ? Stamp(now, 0, self)
                       : Stamp(wall, logical + Tick, std::max(self, Tick == 0 ? writer : self));
    value = newValue;
  }
  CRDT_MERGE void merge(const Hybrid &other) {
    if (stamp < other.stamp) std::tie(stamp, value) = std::tie(other.stamp, other.value);
  }
  CRDT_QUERY int get() const { return value; }
  using Stamp = std::tuple<long, int, int>;
  int self;
  Stamp stamp;
  int value = 0;
};
// expect: Hybrid<1> ec=converges:"proved by semilattice with invariants"
template struct Hybrid<1>;
// expect: Hybrid<0> ec=diverges
template struct Hybrid<0>;

/// A lookup leaves a zero entry, which matters only if a query counts entries.
template <bool CountsEntries> struct CRDT_TYPE(ec) Scores {
  CRDT_UPDATE void score(int player, unsigned points) { best[player] = std::max(best[player], points); }
  CRDT_MERGE void merge(const Scores &other) {
    for (const auto &[player, points] : other.best)
      if (points > 0) score(player, points);
  }
  CRDT_QUERY long total() const {
    long sum = 0;
    for (const auto &entry : best) sum += entry.second + (CountsEntries ? 1L : 0L);
    return sum;
  }
  std::map<int, unsigned> best;
};
// expect: Scores<false> ec=converges
template struct Scores<false>;
// expect: Scores<true> ec=diverges
template struct Scores<true>;

template <bool Exact> struct CRDT_TYPE(ec) CachedTotal {
  CRDT_UPDATE void count(CRDT_REPLICA_ID int self) {
    ++counts[self];
    ++total;
  }
  CRDT_MERGE void merge(const CachedTotal &other) {
    for (const auto &[replica, theirs] : other.counts)
      if (long &mine = counts[replica]; mine < theirs) {
        total += Exact ? theirs - mine : theirs;
        mine = theirs;
      }
  }
  CRDT_QUERY long read() const { return total; }
  std::map<int, long> counts;
  long total = 0;
};
// expect: CachedTotal<true> ec=converges
template struct CachedTotal<true>;
// expect: CachedTotal<false> ec=diverges
template struct CachedTotal<false>;

/// The comparator reads only the id, so the first note under an id stays. That is safe if ids are fresh.
struct Note {
  int id, text;
  bool operator<(const Note &other) const { return id < other.id; }
};
template <bool Fresh> struct CRDT_TYPE(ec) Notes {
  CRDT_UPDATE void add(CRDT_FRESH int fresh, int chosen, int text) {
    notes.insert({Fresh ? fresh : chosen, text});
  }
  CRDT_MERGE void merge(const Notes &other) { notes.insert(other.notes.begin(), other.notes.end()); }
  CRDT_QUERY int read(int id) const { return notes.contains({id, 0}) ? notes.find({id, 0})->text : 0; }
  std::set<Note> notes;
};
// expect: Notes<true> ec=converges
template struct Notes<true>;
// expect: Notes<false> ec=diverges:"open commutative"
template struct Notes<false>;

/// A step counts only after the one before it, so its delta needs causal delivery.
template <int Sent> struct CRDT_TYPE(ec, cc) Steps {
  CRDT_DELTA Steps step() {
    ++reached;
    return {reached - 1, reached - 1 + Sent};
  }
  CRDT_MERGE void merge(const Steps &other) {
    if (other.from <= reached) reached = std::max(reached, other.reached);
  }
  CRDT_QUERY unsigned read() const { return reached; }
  unsigned from = 0, reached = 0;
};
// expect: Steps<1> ec=diverges
// expect: Steps<1> cc=converges
template struct Steps<1>;
// expect: Steps<0> cc=diverges:"open delta (step)"
template struct Steps<0>;

/// Deltas need not hold what all replicas start with.
template <bool Shared> struct CRDT_TYPE(ec) Seeded {
  Seeded() = default;
  explicit Seeded(CRDT_REPLICA_ID int self) : items{Shared ? 1 : self} {}
  CRDT_DELTA Seeded add(int item) {
    Seeded delta;
    delta.items.insert(item);
    merge(delta);
    return delta;
  }
  CRDT_MERGE void merge(const Seeded &other) { items.insert(other.items.begin(), other.items.end()); }
  std::set<int> items;
};
// expect: Seeded<true> ec=converges
template struct Seeded<true>;
// expect: Seeded<false> ec=diverges:"open initial"
template struct Seeded<false>;

/// Each replica keeps its own share within the limit, but a merge adds shares up.
template <bool PerReplica> struct CRDT_TYPE(ec) Quota {
  CRDT_UPDATE void use(CRDT_REPLICA_ID int self) {
    CRDT_REQUIRE(PerReplica ? !used.contains(self) || used.at(self) < 3 : used.empty());
    ++used[self];
  }
  CRDT_MERGE void merge(const Quota &other) {
    for (const auto &[replica, count] : other.used) used[replica] = std::max(used[replica], count);
  }
  CRDT_INVARIANT bool within() const {
    return PerReplica ? std::ranges::all_of(used, [](const auto &entry) { return entry.second <= 3; })
                      : used.size() <= 1;
  }
  std::map<int, unsigned> used;
};
// expect: Quota<true> ec.within=holds
template struct Quota<true>;
// expect: Quota<false> ec.within=violated:"open invariant (within, merge)"
template struct Quota<false>;

template <bool Promised> struct CRDT_TYPE(ec) Mileage {
  CRDT_UPDATE void drive(CRDT_REPLICA_ID int self, double miles) {
    CRDT_REQUIRE(Promised ? miles >= 0 : miles >= -1);
    shares[self] += miles;
  }
  CRDT_MERGE void merge(const Mileage &other) {
    for (const auto &[replica, miles] : other.shares) shares[replica] = std::max(shares[replica], miles);
  }
  std::map<int, double> shares;
};
// expect: Mileage<true> ec=converges
template struct Mileage<true>;
// expect: Mileage<false> ec=diverges
template struct Mileage<false>;

struct CRDT_TYPE(ec) SkipsSubsets {
  CRDT_UPDATE void add(int x) { members.insert(x); }
  CRDT_MERGE void merge(const SkipsSubsets &other) {
    if (std::includes(members.begin(), members.end(), other.members.begin(), other.members.end())) return;
    members.insert(other.members.begin(), other.members.end());
  }
  std::set<int> members;
};
// expect: SkipsSubsets ec=converges

/// A map of registers under a hybrid clock, which must learn of the stamps that it merges.
template <bool Learns> struct CRDT_TYPE(ec) HybridMap {
  struct Stamp {
    long wall = 0;
    int ticks = 0, writer = 0;
    auto operator<=>(const Stamp &) const = default;
  };
  explicit HybridMap(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void put(int key, int value, long now) {
    last = now > last.wall ? Stamp{now, 0, self} : Stamp{last.wall, last.ticks + 1, self};
    entries[key] = {last, value};
  }
  CRDT_MERGE void merge(const HybridMap &other) {
    for (const auto &[key, entry] : other.entries) {
      if (!entries.contains(key) || entries.at(key).first < entry.first) entries[key] = entry;
      if (Learns && last < entry.first) last = entry.first;
    }
  }
  CRDT_QUERY int get(int key) const { return entries.at(key).second; }
  int self;
  Stamp last;
  std::map<int, std::pair<Stamp, int>> entries;
};
// expect: HybridMap<true> ec=converges
template struct HybridMap<true>;
// expect: HybridMap<false> ec=diverges
template struct HybridMap<false>;
