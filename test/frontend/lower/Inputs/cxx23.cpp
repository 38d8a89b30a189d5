#include "facts.h"

#include <algorithm>
#include <expected>
#include <functional>
#include <map>
#include <optional>
#include <ranges>
#include <string>
#include <utility>
#include <vector>

enum class Fault { Odd = 1, Large };

std::expected<int, Fault> halved(int number) {
  if (number % 2 != 0) return std::unexpected(Fault::Odd);
  return number / 2;
}

std::expected<void, std::string> checked(bool isGood) {
  if (isGood) return {};
  return std::unexpected<std::string>("bad");
}

FACT(Expected) {
  std::expected<int, Fault> result = halved(4);
  assert(result && result.has_value() && *result == 2 && result.value() == 2 && result == 2);
  result = halved(3);
  assert(!result && result.error() == Fault::Odd && result.value_or(7) == 7 && result != halved(2));
  assert(throws<std::bad_expected_access<Fault>>([&] { (void)result.value(); }));
  result = 5;
  assert(result == 5);
  result = std::unexpected(Fault::Large);
  assert(result == std::unexpected(Fault::Large) && std::unexpected(3).error() == 3);
  assert(checked(true) && checked(false).error() == "bad" && checked(true) == checked(true));
  checked(true).value();
  const std::expected<std::string, int> text(std::in_place, 2, 'a'), none(std::unexpect, 4);
  assert(text->size() == 2 && none.error() == 4);
}

FACT(MonadicOptional) {
  const std::optional<int> two = 2, none;
  const auto twice = [](int number) { return number * 2; };
  assert(two.transform(twice) == 4 && !none.transform(twice));
  assert(two.and_then([](int number) { return std::optional<long>(number + 1); }) == 3);
  assert(none.or_else([&] { return two; }) == 2);
}

struct Tally {
  int count = 0;
  void add(this Tally &self, int amount) { self.count += amount; }
  int next(this Tally self) { return ++self.count; }
  template <class Self> auto &&value(this Self &&self) { return std::forward<Self>(self).count; }
  bool operator==(this const Tally &self, const Tally &other) { return self.count == other.count; }
  int operator[](this const Tally &self, int factor, int offset) { return self.count * factor + offset; }
  operator bool(this const Tally &self) { return self.count != 0; }
};

struct Descending {
  static bool operator()(int left, int right) { return left > right; }
};

FACT(ExplicitObjects) {
  Tally tally;
  Tally *pointer = &tally;
  pointer->add(2);
  tally.value() += 1;
  assert(tally.next() == 4 && tally.count == 3 && tally == Tally{3} && (tally[2, 1] == 7) && tally);
  const int base = 1;
  const auto factorial = [base](this auto self, int n) -> int { return n == 0 ? base : n * self(n - 1); };
  assert(factorial(3) == 6);
  int calls = 0;
  const auto down = [&](this const auto &self, int n) -> void {
    ++calls;
    if (n > 0) self(n - 1);
  };
  down(2);
  assert(calls == 3);
}

FACT(StaticCallOperators) {
  std::map<int, int, Descending> map{{1, 1}, {2, 2}};
  std::vector<int> items{1, 3, 2};
  std::ranges::sort(items, Descending());
  assert(map.begin()->first == 2 && items[0] == 3);
  assert(std::ranges::any_of(items, [](int item) static { return item == 2; }));
}

constexpr int whenRun() {
  if consteval {
    return 1;
  } else {
    return 2;
  }
}

FACT(SmallThings) {
  std::vector<int> items{1};
  auto copy = auto(items);
  [[assume(items.size() == 1)]];
  for (auto i = 0UZ; i < copy.size(); ++i) ++copy[i];
  int when = whenRun();
  assert(items[0] == 1 && copy[0] == 2 && when == 2 && std::to_underlying(Fault::Large) == 2);
  assert(std::string("abc").contains("bc") && std::invoke_r<long>([] { return 1; }) == 1);
}
