// RUN: run-facts %s -std=c++20 -I %root/test/frontend/lower/Inputs
// RUN: %clangxx -std=c++20 -w -I %annotations -I %root/test/frontend/lower/Inputs %s -o %t && %t
#include "facts.h"

#include <algorithm>
#include <array>
#include <iostream>
#include <iterator>
#include <map>
#include <numeric>
#include <ranges>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

using Numbers = std::vector<int>;
bool isOdd(int number) { return number % 2 != 0; }
struct Item {
  int key;
  char tag;
  int negated() const { return -key; }
};

FACT(searches) {
  const Numbers numbers{3, 8, 1, 8, 1};
  assert(std::any_of(numbers.begin(), numbers.end(), isOdd) &&
         !std::all_of(numbers.begin(), numbers.end(), isOdd));
  assert(std::count(numbers.begin(), numbers.end(), 8) == 2 && std::ranges::count_if(numbers, isOdd) == 3);
  assert(std::max_element(numbers.begin(), numbers.end()) - numbers.begin() == 1);
  auto [least, most] = std::minmax_element(numbers.begin(), numbers.end());
  assert(least - numbers.begin() == 2 && most - numbers.begin() == 3);
  assert(std::find(numbers.rbegin(), numbers.rend(), 8).base() - numbers.begin() == 4);
  assert(*std::ranges::find_if_not(numbers, isOdd) == 8 && std::ranges::max(numbers) == 8);
  assert(std::max({1, 5, 2}) == 5 && std::clamp(9, 1, 4) == 4 &&
         std::minmax(numbers[1], numbers[0]).first == 3);
  std::array<int, 4> sorted{1, 2, 2, 5};
  assert(std::lower_bound(sorted.begin(), sorted.end(), 2) - sorted.begin() == 1);
  assert(*std::ranges::upper_bound(sorted, 2) == 5 && !std::ranges::binary_search(sorted, 3));
  assert(std::ranges::is_sorted(sorted) && !std::ranges::is_sorted(numbers) &&
         *std::ranges::adjacent_find(sorted) == 2);
  assert(!std::ranges::equal(sorted, Numbers{1, 2}) &&
         std::equal(sorted.begin(), sorted.end(), sorted.begin()));
  assert(std::ranges::lexicographical_compare(Numbers{1, 2}, sorted) &&
         !std::ranges::lexicographical_compare(numbers, sorted));
}

FACT(rarerOnes) {
  Numbers numbers{2, 1, 4, 3, 5}, shifted{1, 2, 3};
  assert(std::equal(shifted.begin(), shifted.end(), numbers.begin(), [](int x, int y) { return x != y; }));
  assert(*std::partition(numbers.begin(), numbers.end(), isOdd) == 4 && (numbers == Numbers{5, 1, 3, 4, 2}));
  std::copy_backward(shifted.begin(), shifted.end() - 1, shifted.end());
  assert(std::ranges::is_permutation(shifted, Numbers{1, 2, 1}) &&
         !std::ranges::is_permutation(shifted, Numbers{1, 2, 2}));
  assert(*std::ranges::find_first_of(numbers, std::to_array({2, 3})) == 3 &&
         std::minmax({2, 9, 1}) == std::pair(1, 9));
  assert(std::cmp_less(-1, 1U) && std::gcd(-4, 6) == 2 && std::midpoint(-3, 2) == -1 &&
         std::midpoint(2, -3) == 0);
  std::copy(numbers.begin(), numbers.end(), std::ostream_iterator<int>(std::clog, " "));
}

FACT(folds) {
  int raw[] = {1, 2, 3};
  assert(std::accumulate(std::begin(raw), std::end(raw), 0.5) == 6.5 &&
         std::accumulate(raw, raw + 2, 2, std::multiplies<>()) == 4);
  assert(std::inner_product(raw, raw + 3, raw, 0) == 14 && std::reduce(raw, raw + 3) == 6);
  std::map<int, long> counts{{1, 2}, {3, 4}};
  assert(std::transform_reduce(counts.begin(), counts.end(), 0L, std::plus<>(),
                               [](auto &entry) { return entry.second; }) == 6);
  std::ranges::for_each(counts, [](auto &entry) { ++entry.second; });
  assert(std::erase_if(counts, [](auto &entry) { return entry.second == 3; }) == 1);
  std::vector<std::string> words{"a", "b"};
  assert(std::accumulate(words.begin(), words.end(), std::string(">")) == ">ab");
}

FACT(mutations) {
  Numbers numbers(5), odd;
  std::iota(numbers.begin(), numbers.end(), 1);
  std::copy_if(numbers.begin(), numbers.end(), std::back_inserter(odd), isOdd);
  std::transform(odd.begin(), odd.end(), numbers.begin(), odd.begin(), std::plus<int>());
  assert((odd == Numbers{2, 5, 8}));
  numbers.erase(std::remove_if(numbers.begin(), numbers.end(), isOdd), numbers.end());
  std::ranges::copy(odd, std::inserter(numbers, numbers.begin() + 1));
  assert((numbers == Numbers{2, 2, 5, 8, 4}));
  auto [from, to] = std::ranges::unique(numbers);
  numbers.erase(from, to);
  std::rotate(numbers.begin(), numbers.begin() + 1, numbers.end());
  std::ranges::reverse(numbers);
  std::ranges::replace(numbers, 8, 0);
  assert((numbers == Numbers{2, 4, 0, 5}) && std::erase(numbers, 0) == 1);
  std::vector<Item> items{{2, 'a'}, {1, 'b'}, {2, 'c'}};
  std::ranges::stable_sort(items, std::ranges::greater(), &Item::key);
  assert(items[0].tag == 'a' && items[1].tag == 'c' &&
         std::ranges::min(items, {}, &Item::negated).tag == 'a');
  std::sort(numbers.rbegin(), numbers.rend());
  assert((numbers == Numbers{5, 4, 2}));
  numbers = {2, 1, 4, 3};
  assert(*std::stable_partition(numbers.begin(), numbers.end(), isOdd) == 2);
  std::partial_sum(numbers.begin(), numbers.end(), numbers.begin());
  assert((numbers == Numbers{1, 4, 6, 10}));
  std::vector<std::string> source{"a"},
      target(std::make_move_iterator(source.begin()), std::make_move_iterator(source.end()));
  assert(source[0].empty() && target[0] == "a");
}

FACT(sortedRanges) {
  const std::set<int> left{1, 2, 4}, right{2, 3};
  std::set<int> both, either;
  Numbers ordered, only, merged;
  std::set_intersection(left.begin(), left.end(), right.begin(), right.end(),
                        std::inserter(both, both.end()));
  std::ranges::set_symmetric_difference(left, right, std::inserter(either, either.begin()));
  std::ranges::set_union(left, right, std::back_inserter(ordered));
  std::ranges::set_difference(Numbers{1, 1, 2}, Numbers{1}, std::back_inserter(only));
  std::ranges::merge(left, right, std::back_inserter(merged));
  assert(both == std::set{2} && (either == std::set{1, 3, 4}) && (ordered == Numbers{1, 2, 3, 4}));
  assert((only == Numbers{1, 2}) && (merged == Numbers{1, 2, 2, 3, 4}));
  assert(std::ranges::includes(left, both) && !std::ranges::includes(left, right) &&
         std::ranges::includes(ordered, right));
}

template <class Range> int digits(Range &&range) {
  int all = 0;
  for (int digit : range) all = all * 10 + digit;
  return all;
}
FACT(views) {
  namespace views = std::views;
  std::map<int, int> map{{1, 4}, {2, 5}, {3, 6}};
  assert(digits(map | views::keys) == 123 && digits(views::values(map) | views::reverse) == 654);
  assert(digits(map | views::keys | views::filter(isOdd) | views::transform([](int n) { return n + 1; })) ==
         24);
  assert(digits(views::iota(1, 7) | views::filter(isOdd) | views::drop(1) | views::take(1)) == 3);
  assert(digits(map | views::keys | views::take_while(isOdd)) == 1 &&
         digits(map | views::keys | views::drop_while(isOdd)) == 23);
  for (int &value : map | views::values) ++value;
  auto keys = views::keys(map);
  std::set<int> copied(keys.begin(), keys.end());
  assert(map[1] == 5 && copied.size() == 3 && std::ranges::any_of(keys, isOdd) &&
         std::ranges::distance(keys) == 3);
  std::vector<Numbers> rows{{1}, {}, {2, 3}};
  assert(digits(rows | views::join) == 123);
  auto odd = keys | views::filter(isOdd);
  assert(*std::ranges::max_element(map | views::values) == 7 && *++odd.begin() == 3 && odd.back() == 3);
  std::span<const int> row = rows[2];
  assert(digits(row) == 23 && row[1] == 3 && row.size() == 2 &&
         std::accumulate(row.begin(), row.end(), 0) == 5);
  assert(std::ranges::find(keys, 2) != keys.end() && std::ranges::find(keys, 9) == keys.end());
}
