// RUN: run-facts %s -std=c++17 -I %root/test/frontend/lower/Inputs
// RUN: run-facts %s -std=c++20 -I %root/test/frontend/lower/Inputs
// RUN: %clangxx -std=c++17 -w -I %annotations -I %root/test/frontend/lower/Inputs %s -o %t && %t
#include "facts.h"

#include <cstdint>
#include <functional>
#include <iostream>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

FACT(integers) {
  std::uint8_t byte = 250;
  byte += 10;
  assert(byte == 4);
  byte = 0;
  --byte;
  assert(byte == 255);
  unsigned one = 1;
  assert(one - 2 == 4294967295u && -one == 4294967295u && ~one == 4294967294u);
  int negative = -7;
  assert(negative / 2 == -3 && negative % 2 == -1 && (negative >> 1) == -4 && ~negative == 6);
  assert(static_cast<int>((1L << 32) + 5) == 5 && static_cast<int>(2.9) == 2);
  bool flag = true;
  flag &= false;
  flag |= one == 1;
  flag ^= true;
  assert(!flag);
  assert(std::numeric_limits<short>::max() == 32767 && sizeof(long) == 8);
  struct {
    unsigned low : 3;
    int wide : 5;
  } bits{7, 15};
  ++bits.low;
  bits.wide += 1;
  assert(bits.low == 0 && bits.wide == -16);
  double third = 1.0 / 3;
  assert(static_cast<float>(third) != third && -third < 0);
}

enum class Colour : std::uint8_t { Red, Green = 5, Blue };
int rank(Colour colour) {
  int result = 0;
  switch (colour) {
  default: result += 100;
  case Colour::Red: result += 1; break;
  case Colour::Green: {
    return 7;
  }
  }
  return result;
}
FACT(control) {
  assert(rank(Colour::Red) == 1 && rank(Colour::Green) == 7 && rank(Colour::Blue) == 101);
  int sum = 0;
  for (int i = 0;; ++i) {
    switch (i) {
    case 1:
    case 2: continue;
    case 3: break;
    }
    if (i > 4) break;
    sum += i;
  }
  do sum++;
  while (sum < 0);
  while (int left = 10 - sum) sum += left > 0 ? 1 : throw 1;
  assert(sum == 10);
  if constexpr (sizeof(int) == 1) assert(false);
  int a = 1, b = 2;
  (sum > 0 ? a : b) = 9;
  assert(a == 9 && b == 2);
  for (int each : {1, 2, 3}) {
    if (each == 2) continue;
    sum += each;
  }
  assert(sum == 14);
  for (;;)
    while (true)
      if (++sum == 16) goto found;
found:
  assert(sum == 16);
}

FACT(rightSideRunsFirst) {
  std::map<int, std::size_t> sizes;
  sizes[1] = sizes.size();
  sizes[2] += sizes.size();
  assert(sizes[1] == 0 && sizes[2] == 1);
  std::map<int, std::string> texts;
  texts[1] = std::to_string(texts.size());
  assert(texts[1] == "0");
}

struct Built {
  int a = 1, b = a + 1;
  std::string name;
  Built() : Built("anonymous") { ++b; }
  explicit Built(std::string given) : name(std::move(given)) {}
};
struct Heir : Built {
  using Built::Built;
  int c = 3;
};
struct Aggregate {
  int a;
  int b = a * 2;
  std::set<int> c;
  int d[3];
};
FACT(construction) {
  Built built;
  assert(built.b == 3 && built.name == "anonymous");
  Heir heir("x");
  assert(heir.b == 2 && heir.c == 3 && heir.name == "x");
  Aggregate aggregate{4};
  assert(aggregate.b == 8 && aggregate.c.empty() && aggregate.d[2] == 0);
  Built several[2];
  assert(several[1].b == 3);
  int grid[2][2] = {{1, 2}, {3}};
  int total = 0;
  for (auto &row : grid)
    for (int cell : row) total += cell;
  auto [x, y] = grid[0];
  assert(total == 6 && y == 2);
}

struct Counted {
  int copies = 0;
  Counted() = default;
  Counted(const Counted &other) : copies(other.copies + 1) {}
  Counted &operator=(const Counted &other) {
    copies = other.copies + 10;
    return *this;
  }
};
struct HoldsCounted {
  Counted inner;
};
Counted named() {
  Counted made;
  return made;
}
FACT(userCopies) {
  Counted first = named(), second = first;
  assert(first.copies == 0 && second.copies == 1);
  HoldsCounted outer{first}, copy = outer;
  outer = copy;
  assert(copy.inner.copies == 2 && outer.inner.copies == 12);
  std::map<int, Counted> map;
  map[1];
  map.emplace(2, first);
  auto other = map;
  assert(map[1].copies == 0 && map[2].copies == 1 && other[1].copies == 1 && other[2].copies == 2);
  auto moved = std::move(other);
  assert(moved[2].copies == 2 && other.empty());
}

struct Movable {
  std::set<int> members;
  std::string name;
  int number;
};
struct Unmovable {
  std::set<int> members;
  ~Unmovable() {}
};
FACT(moves) {
  Movable source{{1}, "a", 2}, target = std::move(source);
  assert(source.members.empty() && source.name.empty() && source.number == 2 && target.members.count(1));
  source = std::move(target);
  assert(target.members.empty() && source.name == "a");
  Unmovable kept{{1}}, copy = std::move(kept);
  assert(kept.members.size() == 1);
}

struct Kernel {
  int own = 0;
  int &shared;
  std::set<int> ballast; // Or else it would be returned in registers.
  Kernel() : shared(own) {}
  explicit Kernel(int &outer) : shared(outer) {}
};
Kernel bumped() {
  Kernel made;
  made.shared = 5;
  return made;
}
Kernel passedOn() { return bumped(); }
int viaCopy(Kernel copy) { return ++copy.shared, copy.own; }
FACT(selfReference) {
  Kernel kernel = passedOn();
  ++kernel.shared;
  assert(kernel.own == 6 && viaCopy(kernel) == 6 && kernel.own == 7 && viaCopy(Kernel()) == 1);
  std::map<int, Kernel> map;
  map[1].shared = 3;
  map.try_emplace(2, kernel.own).first->second.shared = 9;
  assert(map[1].own == 3 && kernel.own == 9);
}

struct Shape {
  int seen;
  Shape() { note(); }
  void note() { seen = sides(); }
  virtual int sides() const { return 0; }
  virtual const Shape *self() const { return this; }
  virtual ~Shape() = default;
};
struct Tagged {
  int tag = 7;
};
struct Square : Tagged, Shape {
  int sides() const override { return Shape::sides() + 4; }
  const Square *self() const override { return this; }
};
struct Cube final : Square {
  int sides() const override { return tag - 1; }
};
template <class Derived> struct Mixin {
  int twice() { return 2 * static_cast<Derived *>(this)->value; }
};
struct Mixed : Tagged, Mixin<Mixed> {
  int value = 4;
};
struct Readable {
  virtual int read() const = 0;
  virtual ~Readable() = default;
};
struct Reader : virtual Readable {
  int twice() const { return 2 * read(); }
};
struct Source : virtual Readable {
  int value = 3;
  int read() const override { return value; }
};
struct Both : Reader, Source {};
FACT(inheritance) {
  assert(Both().twice() == 6);
  Cube cube;
  Square square;
  const Shape &shape = cube;
  assert(cube.seen == 0 && shape.sides() == 6 && shape.self()->sides() == 6);
  cube.note();
  square.note();
  assert(cube.seen == 6 && square.seen == 4);
  Shape sliced = cube, *none = static_cast<Square *>(nullptr);
  assert(sliced.sides() == 0 && !none);
  assert(dynamic_cast<const Square *>(&shape)->tag == 7 && !dynamic_cast<Square *>(&sliced));
  std::unique_ptr<Shape> owned = std::make_unique<Square>();
  assert(owned->sides() == 4 && Mixed().twice() == 8);
}

struct Capturer {
  int value = 1;
  int run() {
    auto byCopy = [*this]() mutable { return ++value; };
    auto nested = [this] { return [this](auto step) { return value += step; }; };
    nested()(10);
    return byCopy() + value;
  }
  int get() const { return value; }
};
int doubled(int number) { return 2 * number; }
template <class... Numbers> int added(Numbers... numbers) { return (0 + ... + numbers); }
FACT(callables) {
  int count = 0;
  constexpr int step = 2;
  auto bump = [&count, own = 5](auto by) mutable { return count += by * step + own++; };
  bump(1), bump(1L);
  assert(count == 15 && Capturer().run() == 13 && added(1, 2, 3) == 6);
  int (*pointer)(int) = doubled;
  assert(pointer(2) == 4);
  pointer = [](int number) { return -number; };
  assert((*pointer)(2) == -2);
  std::function<int(int)> factorial = [&](int n) { return n == 0 ? 1 : n * factorial(n - 1); }, empty;
  assert(factorial(4) == 24 && !empty && throws<std::bad_function_call>([&] { empty(1); }));
  empty = doubled;
  assert(empty(4) == 8);
  Capturer object;
  auto data = &Capturer::value;
  auto method = &Capturer::get;
  object.*data = 6;
  assert((object.*method)() == 6 && std::invoke(method, &object) == 6);
}

int counter = 10;
const std::set<int> primes = {2, 3};
constexpr long limit = 1L << 40;
struct WithStatics {
  static inline int uses = counter + 1;
  static constexpr int width = 3;
  static const std::string name;
};
const std::string WithStatics::name = "static";
int firstSeen(int number) {
  static int first = number;
  static int calls;
  return first + ++calls;
}
const std::set<int> &nothing() {
  static const std::set<int> empty;
  return empty;
}
const std::shared_ptr<int> shared = std::make_shared<int>(0);
int bumpShared() { return ++*shared; }
FACT(statics) {
  assert(bumpShared() == 1 && bumpShared() == 2);
  assert(++counter == 11 && WithStatics::uses++ == 11 && WithStatics::name == "static");
  assert(primes.find(3) != primes.end() && std::max(limit, 1L) == limit && WithStatics::width == 3);
  assert(firstSeen(5) == 6 && firstSeen(50) == 7 && nothing().empty());
}

struct Failure : std::runtime_error {
  using runtime_error::runtime_error;
};
struct Undo {
  int &depth;
  explicit Undo(int &depth) : depth(++depth) {}
  ~Undo() { --depth; }
};
int deeper(int &depth, bool fails) {
  Undo undo(depth);
  if (fails) throw Failure("failed at " + std::to_string(depth));
  return depth;
}
FACT(exceptionsAndDestructors) {
  int depth = 0, path = 0;
  assert(deeper(depth, false) == 1 && depth == 0);
  try {
    try {
      deeper(depth, true);
    } catch (const std::logic_error &) {
      path += 100;
    } catch (...) {
      ++path;
      throw;
    }
  } catch (const std::exception &error) {
    std::clog << error.what() << path++ << std::endl;
  }
  assert(depth == 0 && path == 2);
  for (int i = 0; i < 3; ++i) {
    Undo undo(depth);
    if (i == 1) break;
  }
  delete new Undo(depth);
  int during = Undo(depth).depth;
  assert(during == 1 && depth == 0);
  std::mutex mutex;
  std::lock_guard<std::mutex> lock((++path, mutex));
  assert(path == 3);
}

struct Countdown {
  struct iterator {
    int at;
    int operator*() const { return at; }
    iterator &operator++() { return --at, *this; }
    bool operator!=(const iterator &other) const { return at != other.at; }
  };
  iterator begin() const { return {3}; }
  iterator end() const { return {0}; }
};
struct Clock : std::map<int, int> {
  using map::map;
  int total() const {
    int sum = 0;
    for (auto [id, n] : *this) sum += n;
    return sum;
  }
};
struct Tree {
  int value = 0;
  std::vector<Tree> children;
  int sum() const {
    int all = value;
    for (const Tree &child : children) all += child.sum();
    return all;
  }
};
FACT(ownContainers) {
  int digits = 0;
  for (int digit : Countdown()) digits = digits * 10 + digit;
  Clock clock{{1, 2}}, other = clock;
  clock[2] = 3;
  assert(digits == 321 && clock.total() == 5 && clock != other && clock.size() == 2);
  Tree tree{1, {{2, {{3}}}}}, copy = tree;
  copy.children[0].value = 0;
  assert(tree.sum() == 6 && copy.sum() == 4);
}
