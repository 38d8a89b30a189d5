// RUN: run-facts %s -std=c++17 -I %root/test/frontend/lower/Inputs
// RUN: run-facts %s -std=c++20 -I %root/test/frontend/lower/Inputs
// RUN: %clangxx -std=c++17 -w -I %annotations -I %root/test/frontend/lower/Inputs %s -o %t && %t
#include "facts.h"

#include <algorithm>
#include <atomic>
#include <bitset>
#include <cctype>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <random>
#include <sstream>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

FACT(tuples) {
  int a = 1, b = 2;
  std::tie(a, b) = std::make_pair(b, a);
  assert(a == 2 && b == 1 && std::tie(a, b) > std::make_tuple(2, 0L));
  std::tie(a, std::ignore) = std::tuple(7, "x");
  auto joined = std::tuple_cat(std::make_tuple(std::ref(a)), std::pair<char, std::string>('c', "s"));
  std::get<0>(joined) = 8;
  assert(a == 8 && std::get<std::string>(joined) == "s" && std::apply(std::minus<>(), std::pair(5, 3)) == 2);
  assert(std::not_fn(std::mem_fn(&std::pair<int, int>::first))(std::pair(0, 1)));
  std::swap(a, b);
  assert(std::exchange(a, 0) == 1 && a == 0 && b == 8);
}

template <class... Functions> struct Overloaded : Functions... {
  using Functions::operator()...;
};
template <class... Functions> Overloaded(Functions...) -> Overloaded<Functions...>;
FACT(optionalsAndVariants) {
  std::optional<std::string> text;
  assert(!text && text.value_or("none") == "none" && text < "a" &&
         throws<std::bad_optional_access>([&] { text.value(); }));
  text = "abc";
  std::optional<long> wide = std::make_optional(3);
  assert(text->size() == 3 && wide == 3 && wide > std::optional<int>());
  text.emplace(2, 'x');
  auto taken = std::move(text);
  assert(text.has_value() && text->empty() && *taken == "xx");
  text = std::nullopt;
  wide = {};
  assert(text == std::nullopt && !wide);

  std::variant<std::monostate, int, std::string> held;
  assert(held.index() == 0 && !std::get_if<int>(&held) &&
         throws<std::bad_variant_access>([&] { std::get<1>(held); }));
  held = "text";
  auto size =
      Overloaded{[](const std::string &s) { return static_cast<int>(s.size()); }, [](auto &) { return -1; }};
  assert(std::holds_alternative<std::string>(held) && std::visit(size, std::as_const(held)) == 4);
  held.emplace<1>(5) += 1;
  assert(*std::get_if<1>(&held) == 6 && std::visit(size, held) == -1);
  std::variant<int, char> one{'c'}, other{std::in_place_index<0>, 2};
  assert(std::visit([](auto x, auto y) { return sizeof(x) * 10 + sizeof(y); }, one, other) == 14 &&
         other < one);
}

FACT(strings) {
  using namespace std::literals;
  std::string text = "key:" + std::to_string(-12) + '!';
  text += "x"s;
  text.pop_back();
  assert(text.size() == 8 && text.find(':') == 3 && text.find("zz") == std::string::npos &&
         text.rfind('1') == 5);
  assert(text.substr(0, 3) == "key" && std::stoi(text.substr(4)) == -12 && text[0] == 'k' && text[8] == 0);
  assert(throws<std::invalid_argument>([&] { std::stoi(text); }) &&
         throws<std::out_of_range>([&] { text.substr(9); }));
  assert(throws<std::out_of_range>([] { std::stoi("3000000000"); }) && std::stod("1.5") == 1.5);
  text.insert(0, 2, '#').erase(2, 3).replace(0, 1, "ab");
  text.back() = '?';
  assert(text == "ab#:-12?" && text.compare("b") < 0 && "B" < text && text < "\xc3");
  std::string_view view = text;
  view.remove_prefix(1);
  assert(std::string(view.substr(0, 2)) == "b#" && view.front() == 'b' && view != "x"sv);
  std::transform(text.begin(), text.end(), text.begin(), ::toupper);
  text.erase(std::remove_if(text.begin(), text.end(), [](unsigned char c) { return !std::isalnum(c); }),
             text.end());
  assert(std::string(text.rbegin(), text.rend()) == "21BA" && std::string(text.c_str()) == text);
}

struct Dot {
  int replica, count;
};
std::ostream &operator<<(std::ostream &out, const Dot &dot) { return out << dot.replica << '.' << dot.count; }
FACT(stringStreams) {
  std::stringstream dots;
  dots << Dot{1, 2} << '/' << Dot{3, 4};
  assert(dots.str() == "1.2/3.4");
  std::ostringstream out;
  out << "a," << 12 << ',' << 1.5 << true << std::endl;
  assert(out.str() == "a,12,1.51\n");
  std::istringstream in("one:two::");
  std::vector<std::string> parts;
  for (std::string part; std::getline(in, part, ':');) parts.push_back(part);
  assert(parts.size() == 3 && parts[1] == "two" && parts[2].empty());
  std::stringstream words(" add 42 x");
  std::string verb;
  int number = 0, bad = 1;
  assert(words >> verb >> number && verb == "add" && number == 42 && !(words >> bad) && bad == 0);
  std::fprintf(stderr, "%d\n", ++number);
  assert(number == 43);
}

struct Link {
  int value;
  std::shared_ptr<Link> next;
};
FACT(pointers) {
  auto owner = std::make_unique<int>(1);
  int *raw = owner.get();
  auto heir = std::move(owner);
  *raw = 2;
  assert(!owner && owner == nullptr && *heir == 2);
  auto head = std::make_shared<Link>(Link{1, nullptr});
  auto alias = head;
  head->next.reset(new Link{2, {}});
  head = head->next;
  assert(alias->next == head && head->value == 2 && !head->next);
  std::atomic<unsigned> count{5};
  unsigned expected = 0;
  assert(count++ == 5 && count.fetch_add(2) == 6 && (count -= 1) == 7);
  assert(!count.compare_exchange_strong(expected, 1) && expected == 7 && count.exchange(3) == 7 &&
         count == 3);
}

FACT(numbersAndTime) {
  using namespace std::chrono;
  assert(std::abs(-3) == 3 && std::floor(-1.5) == -2 && std::lround(2.5) == 3 && std::pow(2, 3) == 8);
  milliseconds span = 2s + 500ms;
  span -= 1ms;
  assert(span.count() == 2499 && duration_cast<seconds>(span) == 2s && span < 1min && span / 1s == 2);
  assert(floor<seconds>(0s - span) == 0s - 3s && ceil<seconds>(span) == 3s);
  system_clock::time_point epoch, later = epoch + span;
  assert(later > epoch && (later - epoch) == span && system_clock::to_time_t(later) == 2);
  std::mt19937 engine(std::random_device{}());
  int rolled = std::uniform_int_distribution<int>(3, 6)(engine);
  assert(rolled >= 3 && rolled <= 6);
  std::bitset<8> bits;
  bits.set(1).set(7);
  bits |= std::bitset<8>(5);
  bits.reset(2);
  bits[3] = true;
  assert(bits.test(7) && !bits[2] && bits.count() == 4 && bits.any() && bits.to_ulong() == 139);
}
