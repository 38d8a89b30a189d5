// Several merges, operations beside a merge, and each source's own order.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <set>

struct Step {
  int source;
  long count;
};

/// A delta of its own type may arrive twice, so it has to carry the total.
template <bool Adds> struct CRDT_TYPE(ec) Laps {
  CRDT_DELTA Step lap(CRDT_REPLICA_ID int source) {
    const long total = ++counts[source];
    return {source, Adds ? 1 : total};
  }
  CRDT_UPDATE void skip(CRDT_REPLICA_ID int source) { counts[source] += 2; }
  CRDT_MERGE void merge(const Step &step) {
    counts[step.source] = Adds ? counts[step.source] + step.count : std::max(counts[step.source], step.count);
  }
  CRDT_MERGE void merge(const Laps &other) {
    for (const auto &[source, count] : other.counts) counts[source] = std::max(counts[source], count);
  }
  std::map<int, long> counts;
};
// expect: Laps<false> ec=converges:"snapshots"
// expect: Laps<true> ec=diverges cc=diverges
template struct Laps<false>;
template struct Laps<true>;

/// The larger count holds the smaller only if each source has a slot of its own, and keeps its order.
template <bool SharesSlot> struct CRDT_TYPE(fifo) Hits {
  CRDT_OPERATION Step hit(CRDT_REPLICA_ID int source) const { return {SharesSlot ? 0 : source, 1}; }
  CRDT_EFFECTOR void apply(const Step &step) { counts[step.source] += step.count; }
  CRDT_MERGE void merge(const Hits &other) {
    for (const auto &[source, count] : other.counts) counts[source] = std::max(counts[source], count);
  }
  std::map<int, long> counts;
};
// expect: Hits<false> ec=diverges fifo=converges cc=converges
// expect: Hits<true> fifo=diverges cc=diverges
template struct Hits<false>;
template struct Hits<true>;

/// A snapshot has to bring all that the messages did.
template <bool ForgetsBans> struct CRDT_TYPE(ec) Guests {
  CRDT_OPERATION CRDT_EFFECTOR void invite(int who) { invited.insert(who); }
  CRDT_OPERATION CRDT_EFFECTOR void ban(int who) { banned.insert(who); }
  CRDT_MERGE void merge(const Guests &other) {
    invited.insert(other.invited.begin(), other.invited.end());
    if (!ForgetsBans) banned.insert(other.banned.begin(), other.banned.end());
  }
  CRDT_QUERY bool admits(int who) const { return invited.contains(who) && !banned.contains(who); }
  std::set<int> invited, banned;
};
// expect: Guests<false> ec=converges
// expect: Guests<true> ec=diverges cc=diverges
template struct Guests<false>;
template struct Guests<true>;

/// Each replica overwrites its own status.
template <bool SharesSlot> struct CRDT_TYPE(fifo) Presence {
  CRDT_OPERATION CRDT_EFFECTOR void report(CRDT_REPLICA_ID int who, int status) {
    statuses[SharesSlot ? 0 : who] = status;
  }
  std::map<int, int> statuses;
};
// expect: Presence<false> ec=diverges fifo=converges
// expect: Presence<true> fifo=diverges
template struct Presence<false>;
template struct Presence<true>;

/// A message finds its own source's count as the source had it, but not another's.
template <bool ChecksOther> struct CRDT_TYPE(fifo) Sequenced {
  struct Next {
    int source, checked;
    long count;
  };
  CRDT_OPERATION Next advance(CRDT_REPLICA_ID int source, int other) const {
    const int checked = ChecksOther ? other : source;
    return {source, checked, counts.contains(checked) ? counts.at(checked) : 0};
  }
  CRDT_EFFECTOR void apply(const Next &next) {
    assert((counts.contains(next.checked) ? counts.at(next.checked) : 0) >= next.count);
    ++counts[next.source];
  }
  std::map<int, long> counts;
};
// expect: Sequenced<false> ec=diverges fifo=converges
// expect: Sequenced<true> fifo=diverges cc=converges
template struct Sequenced<false>;
template struct Sequenced<true>;
