// What a CRDT_ENSURE names and binds, and how a model's methods are matched. Every class has a twin that
// breaks what it is meant to do.
// RUN: check-verdicts %s -std=c++23
#include <crdt/annotations.h>

#include <algorithm>
#include <set>
#include <utility>

struct Highest {
  CRDT_MERGE void merge(const Highest &other) { high = std::max(high, other.high); }
  CRDT_QUERY int get() const { return high; }

protected:
  int high = 0;
};

/// Locals keep the values that they had at the statement, and fields are read once the call is over.
template <bool Breaks> struct CRDT_TYPE() NamesLocals : Highest {
  CRDT_UPDATE void raise(int level) {
    int &before = high;
    const auto [least, spare] = std::pair(level, 1);
    CRDT_ENSURE(get() >= before && high >= least + (Breaks ? spare : 0));
    high = std::max(high, std::exchange(level, 0));
  }
};
// expect: NamesLocals<false> ec=converges ec.ensures=holds
// expect: NamesLocals<true> ec=converges ec.ensures=violated
template struct NamesLocals<false>;
template struct NamesLocals<true>;

/// The condition is tested after the operation's own message has been applied.
template <bool Breaks> struct CRDT_TYPE() AfterOwnMessage {
  CRDT_OPERATION int add(int item) const {
    if (item > 0) CRDT_ENSURE(items.count(item) == 1);
    if (Breaks) CRDT_ENSURE(items.count(item) == 1);
    return item;
  }
  CRDT_EFFECTOR void apply(int item) {
    if (item > 0) items.insert(item);
  }
  std::set<int> items;
};
// expect: AfterOwnMessage<false> ec=converges ec.ensures=holds
// expect: AfterOwnMessage<true> ec=converges ec.ensures=violated
template struct AfterOwnMessage<false>;
template struct AfterOwnMessage<true>;

/// A helper's statement binds each time that the call reaches it, but not on another object.
template <bool Breaks> struct CRDT_TYPE() InHelper : Highest {
  CRDT_UPDATE void raise(int level) {
    CRDT_REQUIRE(level < 100);
    InHelper scratch;
    scratch.expectAtLeast(level + 1);
    expectAtLeast(Breaks ? level + 1 : level);
    expectAtLeast(0);
    high = std::max(high, level);
  }

private:
  void expectAtLeast(int level) const { CRDT_ENSURE(high >= level); }
};
// expect: InHelper<false> ec=converges ec.ensures=holds
// expect: InHelper<true> ec=converges ec.ensures=violated
template struct InHelper<false>;
template struct InHelper<true>;

/// An update that calls another is not bound by that one's statement.
template <bool Breaks> struct CRDT_TYPE() NestedUpdates : Highest {
  CRDT_UPDATE void step() {
    const int before = high++;
    CRDT_ENSURE(high == before + 1);
  }
  CRDT_UPDATE void leap() {
    const int before = high;
    step();
    step();
    CRDT_ENSURE(high == before + (Breaks ? 1 : 2));
  }
};
// expect: NestedUpdates<false> ec=converges ec.ensures=holds
// expect: NestedUpdates<true> ec=converges ec.ensures=violated
template struct NestedUpdates<false>;
template struct NestedUpdates<true>;

/// An explicit object parameter is the replica, and no local.
template <bool Breaks> struct CRDT_TYPE() ExplicitObject : Highest {
  CRDT_UPDATE void raise(this ExplicitObject &self, int level) {
    CRDT_ENSURE(self.peek() >= level);
    if (!Breaks) self.high = std::max(self.high, level);
  }
  CRDT_QUERY int peek(this const auto &self) { return self.get(); }
};
// expect: ExplicitObject<false> ec=converges ec.ensures=holds
// expect: ExplicitObject<true> ec=converges ec.ensures=violated
template struct ExplicitObject<false>;
template struct ExplicitObject<true>;

template <class Number, int First> struct PlainHighest {
  void raise(Number level) { high = std::max(high, level); }
  const Number &get() const { return high; }
  Number high = First;
};

/// The model is a template, lacks the id and one query, and has wider types.
template <class Wide, int First> struct CRDT_TYPE() CRDT_MODEL(PlainHighest<Wide, First>) Modelled : Highest {
  CRDT_UPDATE void raise(CRDT_REPLICA_ID int, int level) { high = std::max(high, level); }
  CRDT_QUERY bool isZero() const { return high == 0; }
};
// expect: Modelled<long, 0> ec=converges ec.model=bounded?
// expect: Modelled<long, -1> ec=converges ec.model=violated
template struct Modelled<long, 0>;
template struct Modelled<long, -1>;
