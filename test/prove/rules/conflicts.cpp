// When a proof may take two calls to conflict.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <map>
#include <set>
#include <vector>

/// A static is in no write set, and a field is.
template <bool CountsInField> struct CRDT_TYPE(psi) Doors {
  CRDT_OPERATION CRDT_EFFECTOR void seal(int door) {
    ++(CountsInField ? ownCount : sharedCount);
    sealed.insert(door);
  }
  CRDT_OPERATION CRDT_EFFECTOR void enter(int door) {
    ++(CountsInField ? ownCount : sharedCount);
    if (!sealed.contains(door)) entered.insert(door);
  }
  static inline int sharedCount = 0;
  int ownCount = 0;
  std::set<int> sealed, entered;
};
// expect: Doors<true> psi=converges
template struct Doors<true>;
// expect: Doors<false> psi=diverges
template struct Doors<false>;

/// `operator[]` writes a key only where it may add it.
template <bool TestsFirst> struct CRDT_TYPE(psi) Shelves {
  CRDT_OPERATION CRDT_EFFECTOR void stock(int item) { ++counts[item]; }
  CRDT_OPERATION CRDT_EFFECTOR void sell(int item) {
    if ((!TestsFirst || counts.contains(item)) && counts[item] > 0) sold.insert(item);
  }
  std::map<int, int> counts;
  std::set<int> sold;
};
// expect: Shelves<false> psi=converges
template struct Shelves<false>;
// expect: Shelves<true> psi=diverges
template struct Shelves<true>;

/// A conflict method sees the true size of a sequence that a loop has filled.
template <unsigned Largest> struct CRDT_TYPE(custom) Snapshots {
  struct Take {
    std::vector<int> items;
    int owner;
  };
  CRDT_OPERATION int add(int item) const { return item; }
  CRDT_OPERATION Take take(int owner) const {
    Take made{{}, owner};
    for (const int item : items) made.items.push_back(item);
    return made;
  }
  CRDT_EFFECTOR void apply(int item) { items.insert(item); }
  CRDT_EFFECTOR void apply(const Take &taken) { lastOwner = taken.owner; }
  CRDT_CONFLICT static bool clash(const Take &one, const Take & /*other*/) {
    return Largest == 0 || one.items.size() <= Largest;
  }
  std::set<int> items;
  int lastOwner = 0;
};
// expect: Snapshots<0> custom=converges
template struct Snapshots<0>;
// expect: Snapshots<40> custom=diverges?
template struct Snapshots<40>;

/// A conflict method reads statics as they are initialised, unless something changes them.
template <bool Relaxes> struct CRDT_TYPE(custom) Modes {
  CRDT_OPERATION int choose(int mode) const {
    if (Relaxes) exclusive.clear();
    return mode;
  }
  CRDT_EFFECTOR void apply(int mode) { current = mode; }
  CRDT_CONFLICT static bool clash(const int & /*one*/, const int & /*other*/) {
    return exclusive.contains(1);
  }
  static inline std::set<int> exclusive{1};
  int current = 0;
};
// expect: Modes<false> custom=converges
template struct Modes<false>;
// expect: Modes<true> custom=diverges?
template struct Modes<true>;
