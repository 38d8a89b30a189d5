// Each closed form of a loop, with a twin for which that form would give a wrong proof.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <vector>

/// A grow-only map of maxima, merged and read by `Loops`.
template <class Loops, class Map = std::map<int, int>> struct CRDT_TYPE(ec) Maxima {
  CRDT_UPDATE void raise(int key, int value) {
    if (auto [held, isNew] = values.emplace(key, value); held->second < value) held->second = value;
  }
  CRDT_MERGE void merge(const Maxima &other) { Loops::merge(values, other.values); }
  CRDT_QUERY auto read() const { return Loops::read(values); }
  Map values;
};

struct Pointwise {
  static void merge(auto &mine, const auto &theirs) {
    for (const auto &[key, value] : theirs)
      if (auto [held, isNew] = mine.emplace(key, value); held->second < value) held->second = value;
  }
  static auto read(const auto &values) { return values; }
};
// expect: Maxima<Pointwise* ec=converges
template struct Maxima<Pointwise>;

struct StopsEarly : Pointwise {
  static void merge(auto &mine, const auto &theirs) {
    for (const auto &[key, value] : theirs) {
      if (mine.contains(key) && mine[key] >= value) break;
      mine[key] = value;
    }
  }
};
// expect: Maxima<StopsEarly* ec=diverges
template struct Maxima<StopsEarly>;

struct ReadsNeighbour : Pointwise {
  static void merge(auto &mine, const auto &theirs) {
    for (const auto &[key, value] : theirs)
      if (!mine.contains(key - 1) && (!mine.contains(key) || mine[key] < value)) mine[key] = value;
  }
};
// expect: Maxima<ReadsNeighbour* ec=diverges
template struct Maxima<ReadsNeighbour>;

template <bool Joins> struct SideBySide : Pointwise {
  static void merge(auto &mine, const auto &theirs) {
    auto here = mine.begin();
    auto there = theirs.begin();
    do {
      if (here != mine.end() && (there == theirs.end() || here->first < there->first)) {
        ++here;
      } else if (there != theirs.end() && (here == mine.end() || there->first < here->first)) {
        mine.insert(*there++);
      } else if (here != mine.end()) {
        if (Joins) here->second = std::max(here->second, there->second);
        ++here;
        ++there;
      }
    } while (here != mine.end() || there != theirs.end());
  }
};
// expect: Maxima<SideBySide<true>* ec=converges
template struct Maxima<SideBySide<true>>;
// expect: Maxima<SideBySide<false>* ec=diverges
template struct Maxima<SideBySide<false>>;

// The order of an unordered container is arbitrary, so only some loops over one give one answer.
using Hashed = std::unordered_map<int, int>;

struct Total : Pointwise {
  static long read(const auto &values) {
    long total = 0;
    for (const auto &entry : values)
      if (entry.first > 0) total += entry.second;
    return total;
  }
};
// expect: Maxima<Total* ec=converges
template struct Maxima<Total, Hashed>;

template <bool BreaksTies> struct KeyOfLargest : Pointwise {
  static int read(const auto &values) {
    const std::pair<const int, int> *best = nullptr;
    for (const auto &entry : values)
      if (!best || entry.second > best->second ||
          (BreaksTies && entry.second == best->second && entry.first > best->first))
        best = &entry;
    return best ? best->first : 0;
  }
};
// expect: Maxima<KeyOfLargest<true>* ec=converges
template struct Maxima<KeyOfLargest<true>, Hashed>;
// expect: Maxima<KeyOfLargest<false>* ec=diverges
template struct Maxima<KeyOfLargest<false>, Hashed>;

struct FirstPositive : Pointwise {
  static int read(const auto &values) {
    for (const auto &[key, value] : values)
      if (value > 0) return key;
    return 0;
  }
};
// expect: Maxima<FirstPositive> ec=converges
template struct Maxima<FirstPositive>;
// expect: Maxima<FirstPositive, Hashed> ec=diverges:"open same-everywhere"
template struct Maxima<FirstPositive, Hashed>;

struct Listed : Pointwise {
  static std::vector<int> read(const auto &values) {
    std::vector<int> keys;
    for (const auto &entry : values) keys.push_back(entry.first);
    return keys;
  }
};
// expect: Maxima<Listed> ec=converges
template struct Maxima<Listed>;
// expect: Maxima<Listed, Hashed> ec=diverges
template struct Maxima<Listed, Hashed>;

/// A message that is a vector, filled by one loop and read by another.
template <bool RemovesObserved> struct CRDT_TYPE(cc) Tagged {
  struct Add {
    int tag, item;
  };
  struct Remove {
    int item;
    std::vector<int> tags;
  };
  CRDT_OPERATION Add add(int item, CRDT_FRESH int tag) const { return {tag, item}; }
  CRDT_OPERATION Remove remove(int item) const {
    Remove message{item, {}};
    for (const auto &[tag, held] : items)
      if (held == item) message.tags.push_back(tag);
    return message;
  }
  CRDT_EFFECTOR void apply(const Add &message) { items[message.tag] = message.item; }
  CRDT_EFFECTOR void apply(const Remove &message) {
    for (const int tag : message.tags) items.erase(tag);
    for (auto held = items.begin(); !RemovesObserved && held != items.end();)
      held = held->second == message.item ? items.erase(held) : std::next(held);
  }
  Hashed items;
};
// expect: Tagged<true> cc=converges
template struct Tagged<true>;
// expect: Tagged<false> cc=diverges:"open commute (add, remove)"
template struct Tagged<false>;

/// Indexed vectors, of a fixed size and growing.
template <int First> struct CRDT_TYPE(ec) Slots {
  Slots(CRDT_REPLICA_ID std::size_t self, std::size_t replicas) : self(self), counts(replicas) {
    CRDT_REQUIRE(self < replicas);
  }
  CRDT_UPDATE void count() { ++counts[self]; }
  CRDT_MERGE void merge(const Slots &other) {
    for (std::size_t i = First; i < counts.size(); ++i) counts[i] = std::max(counts[i], other.counts[i]);
  }
  CRDT_LOCAL std::size_t self;
  std::vector<long> counts;
};
// expect: Slots<0> ec=converges
template struct Slots<0>;
// expect: Slots<1> ec=diverges
template struct Slots<1>;

/// A second range, or an index, that moves in step with the walk.
template <int Offset> struct CRDT_TYPE(ec) InStep {
  InStep(CRDT_REPLICA_ID int self, int replicas) : self(self), added(replicas, 0), taken(replicas, 0) {}
  CRDT_UPDATE void add() { ++added.at(self); }
  CRDT_UPDATE void take() { ++taken.at(self); }
  CRDT_MERGE void merge(const InStep &other) {
    std::transform(added.begin(), added.end(), other.added.begin(), added.begin(),
                   [](int mine, int theirs) { return std::max(mine, theirs); });
    int index = Offset;
    for (int &mine : taken) {
      if (index >= 0) mine = std::max(mine, other.taken[index]);
      ++index;
    }
  }
  CRDT_LOCAL int self;
  std::vector<int> added, taken;
};
// expect: InStep<0> ec=converges
template struct InStep<0>;
// expect: InStep<-1> ec=diverges
template struct InStep<-1>;

template <bool OnlyGrows> struct CRDT_TYPE(ec) GrowingSlots {
  CRDT_UPDATE void count(CRDT_REPLICA_ID unsigned self) {
    if (counts.size() <= self) counts.resize(std::size_t{self} + 1);
    ++counts[self];
  }
  CRDT_MERGE void merge(const GrowingSlots &other) {
    if (!OnlyGrows || counts.size() < other.counts.size()) counts.resize(other.counts.size());
    for (std::size_t i = 0; i < other.counts.size(); ++i) counts[i] = std::max(counts[i], other.counts[i]);
  }
  std::vector<unsigned> counts;
};
// expect: GrowingSlots<true> ec=converges
template struct GrowingSlots<true>;
// expect: GrowingSlots<false> ec=diverges
template struct GrowingSlots<false>;

/// Erasing the element that the loop is at leaves its iterator dangling.
struct CRDT_TYPE(sc) ErasesUnderfoot {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_OPERATION bool clear() const { return true; }
  CRDT_EFFECTOR void apply(bool) {
    for (auto item = items.begin(); item != items.end(); ++item) items.erase(item);
  }
  std::set<int> items;
};
// expect: ErasesUnderfoot sc=diverges:"open fails (clear) an iterator that has no element"

struct CRDT_TYPE(sc) MayNotEnd {
  CRDT_OPERATION CRDT_EFFECTOR void halve(unsigned steps) {
    while (steps != 1) steps = steps % 2 == 0 ? steps / 2 : steps;
    ++runs;
  }
  long runs = 0;
};
// expect: MayNotEnd sc=unknown:"open unsupported *a loop that is not a walk* at line @-5."
