// RUN: run-facts %s -std=c++20 -I %root/test/frontend/lower/Inputs
// RUN: %clangxx -std=c++20 -w -I %annotations -I %root/test/frontend/lower/Inputs %s -o %t && %t
#include "facts.h"

#include <algorithm>
#include <compare>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

struct Stamp {
  long time;
  int replica;
  auto operator<=>(const Stamp &) const = default;
};
struct Reversed {
  int value, ignored;
  std::strong_ordering operator<=>(const Reversed &other) const { return other.value <=> value; }
  bool operator==(const Reversed &other) const { return value == other.value; }
};
struct Secondary {
  int value;
  std::strong_ordering operator<=>(const Secondary &other) const { return other.value <=> value; }
  bool operator<(const Secondary &) const = default;
  bool operator>(const Secondary &) const = default;
  bool operator<=(const Secondary &) const = default;
  bool operator>=(const Secondary &) const = default;
};
struct Outer {
  Reversed first;
  std::string second;
  friend auto operator<=>(const Outer &, const Outer &) = default;
};
struct Staged {
  int major;
  std::string minor;
  std::strong_ordering operator<=>(const Staged &other) const {
    if (auto order = major <=> other.major; order != 0) return order;
    return minor <=> other.minor;
  }
};

FACT(defaulted) {
  Stamp early{.time = 1, .replica = 9}, late{.time = 2};
  assert(early < late && late >= early && early != late && (early <=> late) < 0 && 0 < (late <=> early));
  assert(std::is_eq(early <=> early) && (early <=> late) == std::strong_ordering::less);
  assert(std::max(early, late).time == 2);
  assert((1.0 <=> 2.0) == std::partial_ordering::less);
}

FACT(userOrderInsideOthers) {
  Reversed one{1, 0}, two{2, 0}, alias{1, 5};
  assert(two < one && one == alias && !(one != alias));
  assert((Outer{two, "z"} < Outer{one, "a"}) && (Outer{one, "a"} == Outer{alias, "a"}));
  assert(std::pair(two, 9) < std::pair(one, 0) && std::tuple(1, one) == std::tuple(1, alias));
  assert(std::tie(one, two) >= std::tie(alias, two));
  assert(std::optional(two) < std::optional(one) && std::optional(one) == alias &&
         std::optional(one) > std::nullopt);
  assert((std::vector{one, two} < std::vector{alias, one}) && (std::vector{one} < std::vector{alias, one}));
  assert((std::variant<int, Reversed>(two) < std::variant<int, Reversed>(one)));
  std::set<std::pair<Reversed, int>> set{{one, 0}, {two, 0}, {alias, 0}};
  assert(set.size() == 2 && set.begin()->first.value == 2);
  assert((std::set<Secondary>{{1}, {2}}.begin()->value == 2));
  assert((Staged{1, "b"} > Staged{1, "a"}) && (Staged{0, "b"} < Staged{1, "a"}));
}

FACT(bindingsAndAggregates) {
  std::map<int, Stamp> stamps;
  stamps.try_emplace(1, Stamp{2, 3});
  for (auto &[key, stamp] : stamps) [&] { stamp.time += key; }();
  auto [time, replica] = stamps[1];
  Stamp inParentheses(4, 5);
  assert(time == 3 && replica == 3 && inParentheses.replica == 5);
}
