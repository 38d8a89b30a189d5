#include <crdt/annotations.h>

#include <algorithm>
#include <map>

// Defining MENDED mends each class.
#ifdef MENDED
constexpr bool mended = true;
#else
constexpr bool mended = false;
#endif

struct CRDT_TYPE(ec) Peak {
  CRDT_OPERATION int raise(int to) const {
    const int before = level;
    CRDT_ENSURE(level >= before);
    CRDT_ENSURE(level >= to);
    return mended ? to : to - 1;
  }
  CRDT_EFFECTOR void apply(int to) { level = std::max(level, to); }
  int level = 0;
};

struct PlainClicks {
  void click() { ++count; }
  long total() const { return count; }
  long count = 0;
};

struct CRDT_TYPE(ec) CRDT_MODEL(PlainClicks) Clicks {
  CRDT_UPDATE void click(CRDT_REPLICA_ID int replica) { ++slots[mended ? replica : 0]; }
  CRDT_MERGE void merge(const Clicks &other) {
    for (const auto &[slot, count] : other.slots) slots[slot] = std::max(slots[slot], count);
  }
  CRDT_QUERY long total() const {
    long sum = 0;
    for (const auto &entry : slots) sum += entry.second;
    return sum;
  }
  std::map<int, long> slots;
};
