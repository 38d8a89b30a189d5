// A class for each thing that there is to say. None needs a library, so that they are parsed in no time.
#include <crdt/annotations.h>

struct Open {};
struct Close {};

class CRDT_TYPE(ec) Door {
public:
  CRDT_OPERATION Open open() const { return {}; }
  CRDT_OPERATION Close close() const { return {}; }
  CRDT_EFFECTOR void apply(Open) { isOpen = true; }
  CRDT_EFFECTOR void apply(Close) { isOpen = false; }
  CRDT_QUERY bool passable() const { return isOpen; }

private:
  bool isOpen = false;
};

struct CRDT_TYPE(ec, cc) Stamped {
  CRDT_UPDATE void write(int stamp, int next) {
    if (stamp > time) time = stamp, value = next;
  }
  CRDT_MERGE void merge(const Stamped &other) {
    if (other.time > time) *this = other;
  }
  CRDT_QUERY int read() const { return value; }
  int time = 0, value = 0;
};

struct CRDT_TYPE(ec) Sum {
  CRDT_UPDATE void increment() { ++count; }
  CRDT_MERGE void merge(const Sum &other) { count += other.count; }
  CRDT_QUERY int value() const { return count; }
  int count = 0;
};

struct CRDT_TYPE(ec) Level {
  CRDT_UPDATE void decrement() { --level; }
  CRDT_MERGE void merge(const Level &other) { level = other.level > level ? other.level : level; }
  int level = 0;
};

struct Full {};
struct CRDT_TYPE(cc) Seat {
  CRDT_OPERATION CRDT_EFFECTOR void take() {
    if (taken) throw Full{};
    taken = true;
  }
  bool taken = false;
};

struct CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE Repeated {
  CRDT_OPERATION CRDT_EFFECTOR void increment() { ++count; }
  int count = 0;
};

struct CRDT_TYPE(cc) Stock {
  CRDT_OPERATION CRDT_EFFECTOR void sell() {
    CRDT_REQUIRE(left > 0);
    --left;
  }
  CRDT_INVARIANT bool covered() const { return left >= 0; }
  int left = 1;
};

int elsewhere(int);
struct CRDT_TYPE(ec) Hidden {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total = elsewhere(total + amount); }
  int total = 0;
};

struct CRDT_TYPE(ec) Highest {
  CRDT_OPERATION CRDT_EFFECTOR void offer(int bid, CRDT_FRESH int) { best = bid > best ? bid : best; }
  int best = 0;
};
