// Calls that send nothing, throw or fail, and what counts as an answer.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <cassert>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <stdexcept>
#include <vector>

struct Total {
  CRDT_EFFECTOR void apply(int amount) { total += amount; }
  int total = 0;
};

// expect: KeepsChangeOnThrow sc=diverges:1
struct CRDT_TYPE(sc) KeepsChangeOnThrow : Total {
  CRDT_OPERATION int add(int amount) {
    total += amount;
    if (amount < 0) throw std::invalid_argument("negative");
    return amount;
  }
};

// expect: ThrowsBeforeChange ec=converges
struct CRDT_TYPE(ec) ThrowsBeforeChange : Total {
  CRDT_OPERATION int add(int amount) {
    if (amount < 0) throw std::invalid_argument("negative");
    total += amount;
    return amount;
  }
};

// A failed assertion in an operation is the caller's fault.
// expect: AssertsAfterChange ec=converges
struct CRDT_TYPE(ec) AssertsAfterChange : Total {
  CRDT_OPERATION int add(int amount) {
    total += amount;
    assert(amount >= 0);
    return amount;
  }
};

// expect: ChangesAndSendsNothing sc=diverges:1
struct CRDT_TYPE(sc) ChangesAndSendsNothing : Total {
  CRDT_OPERATION std::optional<int> add(int amount) {
    total += amount;
    return amount > 0 ? std::optional(amount) : std::nullopt;
  }
};

// Its code writes a replicated field, so it has applied its message even where it skips the write.
// expect: AppliesOnOnePath sc=diverges:1
struct CRDT_TYPE(sc) AppliesOnOnePath : Total {
  CRDT_OPERATION int add(int amount) {
    if (amount > 0) apply(amount);
    return amount;
  }
};

// expect: WritesOnlyACopy ec=converges
struct CRDT_TYPE(ec) WritesOnlyACopy : Total {
  CRDT_OPERATION int add(int amount) {
    Total preview = *this;
    preview.apply(amount);
    return preview.total - total;
  }
};

// expect: LooksUpOnly ec=converges?
struct CRDT_TYPE(ec) LooksUpOnly {
  struct Add {
    int key, amount;
  };
  CRDT_OPERATION Add bump(int key) { return {key, counts[key] < 10 ? 2 : 1}; }
  CRDT_EFFECTOR void apply(const Add &add) { counts[add.key] += add.amount; }
  CRDT_QUERY int count(int key) { return counts[key]; }
  std::map<int, int> counts;
};

// expect: AppliesThroughPointer ec=converges?
struct CRDT_TYPE(ec) AppliesThroughPointer {
  CRDT_OPERATION int add(int amount) {
    *total += amount;
    return amount;
  }
  CRDT_EFFECTOR void apply(int amount) { *total += amount; }
  CRDT_QUERY int read() const { return *total; }
  std::shared_ptr<int> total = std::make_shared<int>(0);
};

// expect: DiffersBehindPointer ec=diverges:2
struct CRDT_TYPE(ec) DiffersBehindPointer {
  CRDT_OPERATION CRDT_EFFECTOR void set(int next) { *value = next; }
  CRDT_QUERY const int *read() const { return value.get(); }
  std::shared_ptr<int> value = std::make_shared<int>(0);
};

// A promise is not checked on delivery.
// expect: PromiseOnDelivery ec=converges
struct CRDT_TYPE(ec) PromiseOnDelivery {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) {
    CRDT_REQUIRE(items.count(item) == 0);
    items.insert(item);
  }
  std::set<int> items;
};

// expect: AssertionOnDelivery ec=diverges:2
struct CRDT_TYPE(ec) AssertionOnDelivery {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) {
    assert(items.count(item) == 0);
    items.insert(item);
  }
  std::set<int> items;
};

// expect: FailsAtItsOwnSource sc=diverges:1
struct CRDT_TYPE(sc) FailsAtItsOwnSource {
  CRDT_OPERATION int share(int parts) const { return parts; }
  CRDT_EFFECTOR void apply(int parts) { each = 100 / parts; }
  int each = 0;
};

// expect: StepsFromErased sc=diverges:2
struct CRDT_TYPE(sc) StepsFromErased {
  struct Purge {};
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_OPERATION Purge purge() const { return {}; }
  CRDT_EFFECTOR void apply(Purge) {
    for (auto it = items.begin(); it != items.end(); ++it) items.erase(it);
  }
  std::set<int> items;
};

// expect: StepsBeforeErasing sc=converges?
struct CRDT_TYPE(sc) StepsBeforeErasing {
  struct Purge {};
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_OPERATION Purge purge() const { return {}; }
  CRDT_EFFECTOR void apply(Purge) {
    for (auto it = items.begin(); it != items.end();) items.erase(it++);
  }
  std::set<int> items;
};

struct Toggle {
  CRDT_OPERATION CRDT_EFFECTOR void set(bool next) { on = next; }
  bool on = false;
};

// expect: ThrowIsAnAnswer ec=diverges:2
struct CRDT_TYPE(ec) ThrowIsAnAnswer : Toggle {
  CRDT_QUERY int read() const { return on ? 1 : throw std::logic_error("off"); }
};

// expect: AssertionIsNoAnswer ec=converges?
struct CRDT_TYPE(ec) AssertionIsNoAnswer : Toggle {
  CRDT_QUERY int read() const {
    assert(on);
    return 1;
  }
};

struct Hinted {
  int value;
  bool hint;
};
struct HintIgnored {
  int value;
  bool hint;
  bool operator==(const HintIgnored &other) const { return value == other.value; }
};

// expect: Answers<Hinted> ec=diverges:2
// expect: Answers<HintIgnored> ec=converges?
template <class Answer> struct CRDT_TYPE(ec) Answers : Toggle {
  CRDT_QUERY Answer read() const { return {1, on}; }
};
template struct Answers<Hinted>;
template struct Answers<HintIgnored>;

// expect: LocalWithinElements ec=converges?
struct CRDT_TYPE(ec) LocalWithinElements {
  struct Entry {
    int count = 0;
    CRDT_LOCAL int lastAmount = 0;
  };
  CRDT_OPERATION CRDT_EFFECTOR void add(int key, int amount) {
    entries[key].count += amount;
    entries[key].lastAmount = amount;
  }
  std::map<int, Entry> entries;
};

// expect: StaticPerReplica sc=diverges:1
struct CRDT_TYPE(sc) StaticPerReplica {
  static inline int callsMade = 0;
  CRDT_OPERATION int stamp() const { return ++callsMade; }
  CRDT_EFFECTOR void apply(int) { seen = callsMade; }
  int seen = 0;
};
