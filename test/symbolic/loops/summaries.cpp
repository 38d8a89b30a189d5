// Loops that look like a pointwise update, a flag, a sum or a maximum, and are not. Each invariant named
// `wrong...` would hold if its loop were summarised as one. The search must refute it, and the prover, run
// with no search before it, must not prove it. Each one named `right...` differs in a detail, and is proved.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_set>

struct CRDT_TYPE(ec) OverASet {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) { members.insert(x); }

  // expect: OverASet ec.wrongReadsAnEarlierInsertion=violated
  CRDT_INVARIANT bool wrongReadsAnEarlierInsertion() const {
    std::set<int> copy;
    for (int x : members)
      if (!copy.contains(x - 1)) copy.insert(x);
    return copy == members;
  }

  // expect: OverASet ec.wrongErasesAnEarlierInsertion=violated
  CRDT_INVARIANT bool wrongErasesAnEarlierInsertion() const {
    std::set<int> copy;
    for (int x : members) {
      copy.insert(x);
      copy.erase(x - 1);
    }
    return copy == members;
  }

  // expect: OverASet ec.wrongSkipsAfterErasing=violated
  CRDT_INVARIANT bool wrongSkipsAfterErasing() const {
    std::set<int> rest = members;
    for (auto it = rest.begin(); it != rest.end();) {
      it = rest.erase(it);
      if (it != rest.end()) ++it;
    }
    return rest.empty();
  }

  // expect: OverASet ec.wrongToggledFlag=violated
  CRDT_INVARIANT bool wrongToggledFlag() const {
    bool any = false;
    for ([[maybe_unused]] int x : members) any = !any;
    return any == !members.empty();
  }

  // expect: OverASet ec.wrongFlagReadLater=violated
  CRDT_INVARIANT bool wrongFlagReadLater() const {
    bool sawOne = false;
    for (int x : members) {
      if (x == 2 && sawOne) return false;
      if (x == 1) sawOne = true;
    }
    return true;
  }

  // expect: OverASet ec.rightFlagReadEarlier=holds
  CRDT_INVARIANT bool rightFlagReadEarlier() const {
    bool sawTwo = false;
    for (int x : members) {
      if (x == 1 && sawTwo) return false;
      if (x == 2) sawTwo = true;
    }
    return true;
  }

  // expect: OverASet ec.wrongLastIsLeast=violated
  CRDT_INVARIANT bool wrongLastIsLeast() const {
    int last = 0;
    for (int x : members) last = x;
    return members.empty() || last == *members.begin();
  }

  // expect: OverASet ec.rightLastIsGreatest=holds
  CRDT_INVARIANT bool rightLastIsGreatest() const {
    int last = 0;
    for (int x : members) last = x;
    return members.empty() || last == *members.rbegin();
  }

  // expect: OverASet ec.wrongSumCutShort=violated
  CRDT_INVARIANT bool wrongSumCutShort() const {
    int whole = 0, part = 0;
    for (int x : members) whole += x;
    for (int x : members) {
      part += x;
      if (x == 1) break;
    }
    return whole == part;
  }

  std::set<int> members;
};

struct CRDT_TYPE(ec) OverAHashSet {
  CRDT_OPERATION CRDT_EFFECTOR void add(int x) { members.insert(x); }

  // expect: OverAHashSet ec.wrongLastIsGreatest=violated
  CRDT_INVARIANT bool wrongLastIsGreatest() const {
    int last = 0;
    for (int x : members) last = x;
    return std::ranges::all_of(members, [last](int x) { return x <= last; });
  }

  std::unordered_set<int> members;
};

struct CRDT_TYPE(sc) OverAMap {
  CRDT_OPERATION CRDT_EFFECTOR void put(int key, int value) { entries[key] = value; }

  // expect: OverAMap sc.wrongRecordsAreAllPositives=violated
  CRDT_INVARIANT bool wrongRecordsAreAllPositives() const {
    int best = 0;
    std::set<int> records;
    for (const auto &[key, value] : entries)
      if (value > best) {
        best = value;
        records.insert(key);
      }
    return std::ranges::all_of(
        entries, [&](const auto &entry) { return entry.second <= 0 || records.contains(entry.first); });
  }

  std::map<int, int> entries;
};

struct CRDT_TYPE(ec) OverTwoSets {
  CRDT_OPERATION CRDT_EFFECTOR void addLeft(int x) { left.insert(x); }
  CRDT_OPERATION CRDT_EFFECTOR void addRight(int x) { right.insert(x); }

  // expect: OverTwoSets ec.wrongDifferenceLacksItsTail=violated
  CRDT_INVARIANT bool wrongDifferenceLacksItsTail() const {
    std::set<int> onlyLeft;
    for (auto a = left.begin(), b = right.begin(); a != left.end() && b != right.end();) {
      if (*a < *b)
        onlyLeft.insert(*a++);
      else if (*b++ == *a)
        ++a;
    }
    return std::ranges::all_of(left, [&](int x) { return right.contains(x) || onlyLeft.contains(x); });
  }

  std::set<int> left, right;
};
