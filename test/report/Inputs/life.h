#include <crdt/annotations.h>

#include <algorithm>
#include <set>

// Defining MENDED mends each class.
#ifdef MENDED
constexpr bool mended = true;
#else
constexpr bool mended = false;
#endif

struct CRDT_TYPE(ec) Range {
  struct Widen { int low, high; };
  struct Packet { int low, high; };
  CRDT_OPERATION Widen cover(int value) const { return {value, value}; }
  CRDT_EFFECTOR void apply(const Widen &m) { low = std::min(low, m.low); high = std::max(high, m.high); }
  CRDT_ENCODE static Packet pack(const Widen &m) { return {m.low, mended ? m.high : 0}; }
  CRDT_DECODE static Widen unpack(const Packet &p) { return {p.low, p.high}; }
  int low = 0, high = 0;
};

struct CRDT_TYPE(ec) Alarm {
  CRDT_UPDATE void trip() { tripped = true; }
  CRDT_MERGE void merge(const Alarm &other) { tripped = tripped || other.tripped; }
  CRDT_SAVE bool save() const { return mended && tripped; }
  CRDT_LOAD void load(bool disk) { tripped = disk; }
  bool tripped = false;
};

struct CRDT_TYPE(ec) Record {
  struct Known { int score; };
  struct Better { int score; };
  CRDT_UPDATE void reach(int score) { best = std::max(best, score); }
  CRDT_DIGEST Known known() const { return {best}; }
  CRDT_SINCE Better since(const Known &peer) const { return {best > peer.score + (mended ? 0 : 1) ? best : 0}; }
  CRDT_MERGE void merge(const Better &answer) { best = std::max(best, answer.score); }
  int best = 0;
};

struct CRDT_TYPE(ec) Inbox {
  struct Post { int letter; };
  CRDT_OPERATION Post post(int letter) const { return {letter}; }
  CRDT_EFFECTOR void apply(const Post &m) { letters.insert(m.letter); unconfirmed.insert(m.letter); }
  CRDT_QUERY bool has(int letter) const { return letters.count(letter) != 0; }
  CRDT_COLLECT void confirm(const Post &stable) { (mended ? unconfirmed : letters).erase(stable.letter); }
  std::set<int> letters, unconfirmed;
};

struct CRDT_TYPE(ec) Gauge {
  CRDT_OPERATION CRDT_EFFECTOR void raise(long to) { level = std::max(level, to); }
  CRDT_ENCODE static long pack(long to) { return mended ? to : static_cast<int>(to); }
  long level = 0;
};
