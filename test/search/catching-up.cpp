// Digests and their answers, whole states beside messages, and each source's own order.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>

// An answer reaches only the peer that asked: anyone else would lack what it leaves out.
template <int margin> struct CRDT_TYPE(ec) Record {
  struct Best {
    int score;
  };
  struct Better {
    int score;
  };
  CRDT_UPDATE void reach(int score) { best = std::max(best, score); }
  CRDT_DIGEST Best digest() const { return {best}; }
  CRDT_SINCE Better since(const Best &peer) const { return {best - margin > peer.score ? best : 0}; }
  CRDT_MERGE void merge(const Better &answer) { best = std::max(best, answer.score); }
  int best = 0;
};
// expect: Record<0> ec=converges
template struct Record<0>;
// expect: Record<1> ec=diverges:1
template struct Record<1>;

// A digest may be old when it is answered, and the answer may be merged twice.
template <bool sendsDifference> struct CRDT_TYPE(ec) Level {
  struct Have {
    unsigned level;
  };
  struct Rise {
    unsigned amount;
  };
  CRDT_UPDATE void reach(unsigned to) { level = std::max(level, to); }
  CRDT_DIGEST Have digest() const { return {level}; }
  CRDT_SINCE Rise since(const Have &peer) const {
    return {level <= peer.level ? 0 : sendsDifference ? level - peer.level : level};
  }
  CRDT_MERGE void merge(const Rise &rise) {
    level = sendsDifference ? level + rise.amount : std::max(level, rise.amount);
  }
  unsigned level = 0;
};
// expect: Level<false> ec=converges
template struct Level<false>;
// expect: Level<true> ec=diverges:1
template struct Level<true>;

// A replica has to pass on what it has merged.
template <bool relays> struct CRDT_TYPE(ec) Rumours {
  struct Anything {};
  CRDT_UPDATE void start(int rumour) {
    own.insert(rumour);
    heard.insert(rumour);
  }
  CRDT_DIGEST Anything digest() const { return {}; }
  CRDT_SINCE std::set<int> since(const Anything & /*peer*/) const { return relays ? heard : own; }
  CRDT_MERGE void merge(const std::set<int> &answer) { heard.insert(answer.begin(), answer.end()); }
  CRDT_LOCAL std::set<int> own;
  std::set<int> heard;
};
// expect: Rumours<true> ec=converges
template struct Rumours<true>;
// expect: Rumours<false> ec=diverges:1
template struct Rumours<false>;

// A message does not reach a replica that has had it within a state, unless messages may be repeated.
struct Tally {
  CRDT_OPERATION int count(CRDT_REPLICA_ID int counter) const { return counter; }
  CRDT_EFFECTOR void apply(int counter) { ++counts[counter]; }
  CRDT_MERGE void merge(const Tally &other) {
    for (const auto &[counter, count] : other.counts) counts[counter] = std::max(counts[counter], count);
  }
  CRDT_QUERY long of(int counter) const { return counts.count(counter) ? counts.at(counter) : 0; }
  std::map<int, long> counts;
};
// expect: OnceTally ec=diverges:2 fifo=converges
struct CRDT_TYPE(fifo) OnceTally : Tally {};
// expect: RepeatedTally fifo=diverges:1
struct CRDT_TYPE(fifo) CRDT_AT_LEAST_ONCE RepeatedTally : Tally {};

// FIFO orders one source's writes, and not those of two.
template <bool hasOwnSlot> struct CRDT_TYPE(fifo) Status {
  CRDT_OPERATION CRDT_EFFECTOR void post(CRDT_REPLICA_ID int user, int text) {
    texts[hasOwnSlot ? user : 0] = text;
  }
  std::map<int, int> texts;
};
// expect: Status<true> ec=diverges:2 fifo=converges
template struct Status<true>;
// expect: Status<false> fifo=diverges:2
template struct Status<false>;
