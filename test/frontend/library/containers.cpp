// RUN: run-facts %s -std=c++17 -I %root/test/frontend/lower/Inputs
// RUN: run-facts %s -std=c++20 -I %root/test/frontend/lower/Inputs
// RUN: %clangxx -std=c++17 -w -I %annotations -I %root/test/frontend/lower/Inputs %s -o %t && %t
#include "facts.h"

#include <array>
#include <deque>
#include <list>
#include <map>
#include <queue>
#include <set>
#include <stack>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

FACT(mapInsertion) {
  std::map<int, std::string> map;
  assert(map.emplace(1, "old").second && !map.emplace(1, "new").second && !map.insert({1, "new"}).second);
  std::string kept = "kept";
  map.try_emplace(1, std::move(kept));
  assert(map[1] == "old" && kept == "kept");
  auto [place, isNew] = map.insert_or_assign(1, "new");
  assert(!isNew && place->second == "new" && map.insert_or_assign(2, "two").second);
  map.emplace(std::piecewise_construct, std::forward_as_tuple(3), std::forward_as_tuple(2, 'x'));
  map.insert(map.end(), std::make_pair(4, "four"));
  map.emplace_hint(map.begin(), 5, "five");
  map.insert({{5, "other"}, {6, "six"}});
  assert(map.at(3) == "xx" && map[5] == "five" && map.size() == 6 && map[7].empty() && map.size() == 7);
  assert(throws<std::out_of_range>([&] { map.at(9); }));
}

FACT(setSearchAndErasure) {
  std::set<int> set{5, 1, 3, 7};
  assert(*set.lower_bound(3) == 3 && *set.upper_bound(3) == 5 && set.lower_bound(8) == set.end());
  assert(*set.rbegin() == 7 && *std::prev(set.end(), 2) == 5 && std::distance(set.begin(), set.find(5)) == 2);
  assert(set.erase(2) == 0 && set.erase(1) == 1 && *set.erase(set.find(3)) == 5);
  std::set<int> other{5, 9};
  set.merge(other);
  assert((set == std::set<int>{5, 7, 9}) && other == std::set<int>{5} && other < set);
  set.erase(set.begin(), set.find(9));
  set.swap(other);
  assert(*set.begin() == 5 && other.size() == 1);
  other = {1, 2};
  int digits = 0;
  for (auto it = other.rbegin(); it != other.rend(); ++it) digits = digits * 10 + *it;
  assert(digits == 21);
}

FACT(nodes) {
  std::map<int, std::string> map{{1, "a"}, {2, "b"}}, other;
  auto node = map.extract(1);
  assert(node && map.size() == 1 && map.extract(9).empty());
  node.key() = 3;
  node.mapped() += "!";
  other.insert(std::move(node));
  other.insert(map.extract(map.begin()));
  assert(node.empty() && other.at(3) == "a!" && other.size() == 2 && map.empty());
}

struct ByTens {
  bool operator()(int left, int right) const { return left / 10 < right / 10; }
};
struct Named {
  int id;
  std::string name;
};
bool operator<(const Named &left, const Named &right) { return left.id < right.id; }
bool operator==(const Named &left, const Named &right) { return left.id == right.id; }
template <> struct std::hash<Named> {
  std::size_t operator()(const Named &named) const { return named.id; }
};
FACT(derivedComparisons) {
  using namespace std::rel_ops;
  Named one{1, "b"}, two{2, "a"};
  assert(two > one && one <= two && one >= one && one != two);
}

struct ById {
  using is_transparent = void;
  bool operator()(const Named &left, const Named &right) const { return left.id < right.id; }
  bool operator()(const Named &left, int right) const { return left.id < right; }
  bool operator()(int left, const Named &right) const { return left < right.id; }
};
FACT(ownKeys) {
  std::set<int, ByTens> tens{11, 12, 25};
  assert(tens.size() == 2 && *tens.find(19) == 11);
  std::set<int, ByTens>::iterator second = tens.begin();
  assert(*++second == 25);
  std::map<int, int, std::greater<>> falling{{1, 1}, {2, 2}};
  assert(falling.begin()->first == 2 && falling.lower_bound(3)->first == 2);
  std::set<std::tuple<int, Named>> nested{{1, {1, "a"}}, {1, {1, "b"}}};
  std::unordered_set<Named> hashed{{1, "a"}, {1, "b"}}, same{{1, "c"}};
  assert(nested.size() == 1 && hashed.size() == 1 && hashed.begin()->name == "a" && hashed == same);
  std::set<Named, ById> transparent{{1, "a"}, {2, "b"}};
  assert(transparent.find(2)->name == "b" && transparent.count(3) == 0);
  std::map<std::string, int, std::less<>> byText{{"a", 1}};
  assert(byText.count("a") == 1);
}

FACT(multiples) {
  std::multimap<int, char> map{{2, 'a'}, {1, 'b'}};
  map.emplace(2, 'c');
  std::string letters;
  for (auto [it, end] = map.equal_range(2); it != end; ++it) letters += it->second;
  assert(letters == "ac" && map.count(2) == 2 && map.erase(2) == 2 && map.size() == 1);
  std::multiset<int> bag{1, 1, 2};
  bag.erase(bag.find(1));
  assert(bag.count(1) == 1 && *bag.rbegin() == 2);
}

FACT(vectors) {
  std::vector<int> numbers(3, 7);
  numbers.insert(numbers.begin() + 1, {1, 2});
  numbers.insert(numbers.end(), 2, 9);
  assert((numbers == std::vector<int>{7, 1, 2, 7, 7, 9, 9}));
  assert(*numbers.erase(numbers.begin() + 2, numbers.end() - 2) == 9);
  numbers.resize(5);
  numbers.emplace_back(4) += 1;
  numbers.push_back(numbers.front());
  numbers.pop_back();
  assert((numbers == std::vector<int>{7, 1, 9, 9, 0, 5}) && numbers.end()[-1] == 5 &&
         numbers.begin() < numbers.end());
  assert(throws<std::out_of_range>([&] { numbers.at(6); }));
  numbers.assign(numbers.size() - 4, 1);
  assert(numbers.size() == 2 && numbers.rend() - numbers.rbegin() == 2);
  std::vector<bool> bits{true, false};
  bits[1] = bits[0];
  bits.front() = false;
  for (auto bit : bits) bit = !bit;
  const std::vector<bool> copy(bits.begin(), bits.end());
  assert(copy[0] && !copy.back() && (bits < std::vector<bool>{true, true}));
}

FACT(listsAndOthers) {
  std::list<int> list{3, 1, 1, 2};
  auto last = std::prev(list.end());
  list.push_front(0);
  list.unique();
  list.insert(last, 8);
  list.remove(3);
  assert(*last == 2 && (list == std::list<int>{0, 1, 8, 2}));
  std::list<int> more{5};
  list.splice(list.begin(), more);
  assert(list.front() == 5 && more.empty());
  list.sort();
  list.reverse();
  assert((list == std::list<int>{8, 5, 2, 1, 0}));
  std::deque<int> deque{1};
  deque.emplace_front(0);
  std::array<int, 3> array{1, 2};
  std::array<std::set<int>, 2> sets;
  sets[1].insert(std::get<1>(array));
  assert(deque[1] == 1 && array.back() == 0 && sets.at(1).count(2) && *(array.begin() + 1) == 2);
  std::queue<int> queue;
  std::stack<int> stack;
  std::priority_queue<int, std::vector<int>, std::greater<int>> least;
  for (int each : {2, 1, 3}) queue.push(each), stack.push(each), least.push(each);
  queue.pop(), stack.pop(), least.pop();
  assert(queue.front() == 1 && stack.top() == 1 && least.top() == 2);
}
