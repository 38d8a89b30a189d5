// Each warning is proved, so a twin that differs in one line draws none.
// RUN: %crdt-check %s -- -std=c++20 2>&1 | FileCheck %s --implicit-check-not=warning:
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>

/// Nothing ever opens the twin, so only an induction shows that it sends nothing. The first sends only what
/// no small call does.
template <bool Opens> struct CRDT_TYPE(ec) Gate {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} warning: {{.*}}Gate<false>{{.*}} [crdt-vacuous]
  CRDT_OPERATION std::optional<int> pass(int load) const {
    if (!isOpen || load < 1000) return std::nullopt;
    return load;
  }
  CRDT_OPERATION int open() const { return 1; }
  CRDT_OPERATION std::optional<int> note() {
    ++notes;
    return std::nullopt;
  }
  CRDT_EFFECTOR void apply(int load) {
    isOpen = isOpen || Opens;
    heaviest = std::max(heaviest, load);
  }
  CRDT_QUERY int read() const { return heaviest; }
  bool isOpen = false;
  int heaviest = 0;
  CRDT_LOCAL int notes = 0;
};
template struct Gate<true>;
template struct Gate<false>;

/// The least of some unsigned numbers and 0 is always 0.
// CHECK-DAG: :[[@LINE+1]]:{{.*}} warning: {{.*}}Fastest<0{{.*}} [crdt-vacuous]
template <unsigned Start> struct CRDT_TYPE(ec) Fastest {
  CRDT_UPDATE void record(unsigned time) { best = std::min(best, time); }
  CRDT_MERGE void merge(const Fastest &other) { record(other.best); }
  CRDT_QUERY unsigned read() const { return best; }
  unsigned best = Start;
};
template struct Fastest<1>;
template struct Fastest<0>;

/// A recursive answer has no exact formula, so it is frozen only if all that it reads is.
// CHECK-DAG: :[[@LINE+1]]:{{.*}} warning: {{.*}}Ceiling<0{{.*}} [crdt-vacuous]
template <unsigned Start> struct CRDT_TYPE(ec) Ceiling {
  CRDT_UPDATE void lower(unsigned to) { height = std::min(height, to); }
  CRDT_MERGE void merge(const Ceiling &other) { lower(other.height); }
  CRDT_QUERY unsigned digits() const { return digitsOf(height); }
  static unsigned digitsOf(unsigned number) { return number == 0 ? 0 : 1 + digitsOf(number / 10); }
  unsigned height = Start;
};
template struct Ceiling<1>;
template struct Ceiling<0>;

/// No merge reads the count, but in the first it reaches other replicas through the level.
template <bool Feeds> struct CRDT_TYPE(ec) Climb {
  CRDT_UPDATE void step(int to) {
    ++steps;
    level = std::max(level, Feeds ? steps : to);
  }
  CRDT_MERGE void merge(const Climb &other) { level = std::max(level, other.level); }
  CRDT_QUERY int read() const { return level; }
  int level = 0;
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} warning: {{.*}}Climb<false>{{.*}} [crdt-unreplicated]
  int steps = 0;
};
template struct Climb<true>;
template struct Climb<false>;
