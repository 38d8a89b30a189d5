// RUN: not %crdt-check --suggest --format=json %s -- -std=c++20 | %python %S/Inputs/suggestions.py \
// RUN:   | FileCheck %s --match-full-lines
#include <crdt/annotations.h>

#include <optional>
#include <set>

// CHECK: ClaimsTooMuch: ec
struct CRDT_TYPE(sc) ClaimsTooMuch {
  CRDT_OPERATION CRDT_EFFECTOR CRDT_RED void add(int item) { items.insert(item); }
  std::set<int> items;
};

// CHECK-NEXT: Tagged: cc
struct CRDT_TYPE(ec) Tagged {
  CRDT_OPERATION CRDT_EFFECTOR void add(CRDT_FRESH int tag) { tags.insert(tag); }
  CRDT_OPERATION CRDT_EFFECTOR void remove(int tag) { tags.erase(tag); }
  std::set<int> tags;
};

// Operations that commute with all others get no mark, and causal delivery is not asked for without need.
// CHECK-NEXT: Plain: psi-rb-ec add+remove; rb-ec add remove
struct CRDT_TYPE(ec) Plain {
  CRDT_OPERATION CRDT_EFFECTOR void add(int item) { items.insert(item); }
  CRDT_OPERATION CRDT_EFFECTOR void remove(int item) { items.erase(item); }
  CRDT_OPERATION CRDT_EFFECTOR void visit() { ++visits; }
  std::set<int> items;
  int visits = 0;
};

// The write sets never meet, so the pair needs keys: on the users, and not on the seat.
// CHECK-NEXT: Skewed: psi-rb-ec ban+admit ban.user admit.user; rb-ec ban admit
struct CRDT_TYPE(ec) Skewed {
  CRDT_OPERATION CRDT_EFFECTOR void ban(int user) { banned.insert(user); }
  CRDT_OPERATION CRDT_EFFECTOR void admit(int seat, int user) {
    if (!banned.contains(user)) taken.insert(seat);
  }
  std::set<int> banned, taken;
};

// CHECK-NEXT: Stock: rb take; psi-rb take+take
struct CRDT_TYPE(cc) Stock {
  CRDT_OPERATION int put() const { return 1; }
  CRDT_OPERATION std::optional<int> take() const { return units > 0 ? std::optional(-1) : std::nullopt; }
  CRDT_EFFECTOR void apply(int change) { units += change; }
  CRDT_INVARIANT bool neverOwes() const { return units >= 0; }
  int units = 0;
};

// No order of calls mends this.
// CHECK-NEXT: Repeated: nothing
struct CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE Repeated {
  CRDT_OPERATION CRDT_EFFECTOR void visit() { ++visits; }
  int visits = 0;
};
