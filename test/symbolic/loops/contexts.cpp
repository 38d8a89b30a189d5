// A set of dots that is stored as a version vector and a cloud, compacted in each of the usual ways.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <utility>

using Dot = std::pair<int, int>;

/// A delta register whose concurrent writes all survive. It learns of its own writes through its merge.
template <class Context> struct CRDT_TYPE(ec) Register {
  explicit Register(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_DELTA Register write(int value) {
    Register delta(self);
    for (const auto &entry : values) delta.seen.note(entry.first);
    const Dot dot{self, seen.upTo(self) + 1};
    delta.values[dot] = value;
    delta.seen.note(dot);
    merge(delta);
    return delta;
  }
  CRDT_MERGE void merge(const Register &other) {
    std::erase_if(values, [&](const auto &entry) {
      return other.seen.has(entry.first) && !other.values.contains(entry.first);
    });
    for (const auto &entry : other.values)
      if (!seen.has(entry.first)) values.insert(entry);
    seen.absorb(other.seen);
    seen.compact();
  }
  CRDT_QUERY std::set<int> read() const {
    std::set<int> all;
    for (const auto &entry : values) all.insert(entry.second);
    return all;
  }
  CRDT_LOCAL int self;
  std::map<Dot, int> values;
  Context seen;
};

struct Dots {
  int upTo(int replica) const { return vector.contains(replica) ? vector.at(replica) : 0; }
  bool has(Dot dot) const { return dot.second <= upTo(dot.first) || cloud.contains(dot); }
  void note(Dot dot) { cloud.insert(dot); }
  void absorb(const Dots &other) {
    for (const auto &[replica, count] : other.vector) vector[replica] = std::max(upTo(replica), count);
    cloud.insert(other.cloud.begin(), other.cloud.end());
  }
  std::map<int, int> vector;
  std::set<Dot> cloud;
};

template <int reach> struct OnePass : Dots {
  void compact() {
    for (auto dot = cloud.begin(); dot != cloud.end();) {
      int &top = vector[dot->first];
      if (dot->second > top && dot->second <= top + reach) top = dot->second;
      dot = dot->second <= top ? cloud.erase(dot) : std::next(dot);
    }
  }
};
// expect: Register<OnePass<1>> ec=converges
template struct Register<OnePass<1>>;
// expect: Register<OnePass<2>> ec=diverges
template struct Register<OnePass<2>>;

template <bool keepsGaps> struct UntilNoChange : Dots {
  void compact() {
    bool changed = false;
    do {
      changed = false;
      for (auto dot = cloud.begin(); dot != cloud.end();) {
        if (dot->second == upTo(dot->first) + 1) {
          vector[dot->first] = dot->second;
          changed = true;
        } else if (keepsGaps && dot->second > upTo(dot->first)) {
          ++dot;
          continue;
        }
        cloud.erase(dot++);
      }
    } while (changed);
  }
};
// expect: Register<UntilNoChange<true>> ec=converges
template struct Register<UntilNoChange<true>>;
// expect: Register<UntilNoChange<false>> ec=diverges
template struct Register<UntilNoChange<false>>;

template <int step> struct EraseNext : Dots {
  void compact() {
    for (const Dot &dot : std::set<Dot>(cloud))
      while (cloud.erase({dot.first, upTo(dot.first) + step}) != 0) vector[dot.first] += step;
  }
};
// expect: Register<EraseNext<1>> ec=converges
template struct Register<EraseNext<1>>;
// expect: Register<EraseNext<2>> ec=diverges
template struct Register<EraseNext<2>>;

template <int slack> struct RaiseThenPrune : Dots {
  void compact() {
    for (const auto &[replica, count] : cloud)
      if (count == upTo(replica) + 1) vector[replica] = count;
    std::erase_if(cloud, [&](Dot dot) { return dot.second <= upTo(dot.first) + slack; });
  }
};
// expect: Register<RaiseThenPrune<0>> ec=converges
template struct Register<RaiseThenPrune<0>>;
// expect: Register<RaiseThenPrune<2>> ec=diverges
template struct Register<RaiseThenPrune<2>>;

/// Each dot is compacted as it comes, through a copy of its replica's count.
template <bool storesCount> struct DotByDot : Dots {
  void note(Dot dot) {
    if (has(dot)) return;
    cloud.insert(dot);
    close(dot.first);
  }
  void close(int replica) {
    int top = upTo(replica);
    for (auto next = cloud.find({replica, top + 1}); next != cloud.end();
         next = cloud.find({replica, top + 1})) {
      cloud.erase(next);
      ++top;
    }
    if (storesCount || top == 1) vector[replica] = top;
  }
  void absorb(const DotByDot &other) {
    for (const auto &[replica, count] : other.vector) {
      vector[replica] = std::max(upTo(replica), count);
      close(replica);
    }
    for (const Dot &dot : other.cloud) note(dot);
  }
  void compact() {}
};
// expect: Register<DotByDot<true>> ec=converges
template struct Register<DotByDot<true>>;
// expect: Register<DotByDot<false>> ec=diverges
template struct Register<DotByDot<false>>;

/// Each replica has a count and a cloud of its own.
template <int reach> struct PerReplica {
  struct Seen {
    int top = 0;
    std::set<int> beyond;
  };
  int upTo(int replica) const { return all.contains(replica) ? all.at(replica).top : 0; }
  bool has(Dot dot) const {
    const auto seen = all.find(dot.first);
    return seen != all.end() && (dot.second <= seen->second.top || seen->second.beyond.contains(dot.second));
  }
  void note(Dot dot) { all[dot.first].beyond.insert(dot.second); }
  void absorb(const PerReplica &other) {
    for (const auto &[replica, theirs] : other.all) {
      Seen &ours = all[replica];
      ours.top = std::max(ours.top, theirs.top);
      ours.beyond.insert(theirs.beyond.begin(), theirs.beyond.end());
    }
  }
  void compact() {
    for (auto &[replica, seen] : all)
      for (auto first = seen.beyond.begin(); first != seen.beyond.end() && *first <= seen.top + reach;
           first = seen.beyond.erase(first))
        seen.top = std::max(seen.top, *first);
  }
  std::map<int, Seen> all;
};
// expect: Register<PerReplica<1>> ec=converges
template struct Register<PerReplica<1>>;
// expect: Register<PerReplica<2>> ec=diverges
template struct Register<PerReplica<2>>;
