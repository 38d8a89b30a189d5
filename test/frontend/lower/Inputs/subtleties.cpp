#include "facts.h"

#include <climits>
#include <initializer_list>
#include <string>
#include <type_traits>
#include <utility>

enum class Side : bool { Left, Right };
FACT(narrowIntegers) {
  int two = 2;
  assert(static_cast<Side>(two) == Side::Right);
  struct {
    unsigned long wide : 40;
    unsigned nearly : 31;
  } bits{(1UL << 40) - 1, (1U << 31) - 1};
  ++bits.wide, bits.nearly++;
  assert(bits.wide == 0 && bits.nearly == 0);
  std::string text = "a";
  text[0] = static_cast<char>(200);
  char letter = text[0];
  assert((letter < 0) == (CHAR_MIN < 0));
}

struct Root {};
struct Left : Root {};
struct Right : Root {};
struct Diamond : Left, Right {};
void throwLocal() {
  struct Error {};
  throw Error();
}
template <class Caught, class Action> bool escapes(Action action) {
  try {
    throws<Caught>(action);
  } catch (...) {
    return true;
  }
  return false;
}
FACT(handlers) {
  struct Error {};
  assert(escapes<Error>(throwLocal) && escapes<Root>([] { throw Diamond(); }));
  assert(throws<Left>([] { throw Diamond(); }) && throws<const char *>([] { throw nullptr; }));
}

int advance();
extern int early;
int late = early + 1;
int early = 5;
int tickets = advance();
int advance() { return ++tickets; }
struct Memo {
  mutable int uses = 0;
};
const std::pair<Memo, int> memo;
int useMemo() { return ++memo.first.uses; }
int splitOnce(int number) {
  static auto [low, high] = std::pair(number % 10, number / 10);
  return low + high;
}
constexpr int phase() { return std::is_constant_evaluated() ? 1 : 2; }
int startPhase = phase();
FACT(statics) {
  assert(late == 6 && advance() == 2 && useMemo() == 1 && useMemo() == 2);
  assert(splitOnce(12) == 3 && splitOnce(99) == 3);
  const int local = phase();
  assert(startPhase == 1 && *&local == 1 && phase() == 2);
}

struct Counted {
  int copies = 0;
  Counted() = default;
  Counted(const Counted &other) : copies(other.copies + 1) {}
};
int copiesIn(std::initializer_list<Counted> list) { return list.begin()->copies; }
struct Greedy {
  int viaTemplate = 0;
  Greedy() = default;
  template <class Other> Greedy(Other &&) : viaTemplate(1) {}
};
struct Anchored {
  int own = 0, *target = &own;
  std::string ballast;
};
FACT(copies) {
  assert(copiesIn({Counted()}) == 0);
  Greedy greedy;
  assert((std::pair<Greedy, int>(greedy, 0).first.viaTemplate == 1));
  Anchored anchored = (greedy.viaTemplate++, Anchored());
  assert(anchored.target == &anchored.own);
  std::string text = "a text that is too long to be kept in place";
  std::string &alias = text;
  text = std::move(alias);
  assert(text.empty());
}

struct Timer {
  int &open;
  explicit Timer(int &open) : open(++open) {}
  ~Timer() { --open; }
  int get() const { return open; }
  std::string text() const { return "ab"; }
};
template <int (Timer::*method)() const> int ask(const Timer &timer) { return (timer.*method)(); }
FACT(statements) {
  int open = 0;
  for (char letter : Timer(open).text()) assert(open == 0 && letter != 0);
  assert(ask<&Timer::get>(Timer(open)) == 1);
  switch (open) {
  [[likely]] case 0: return;
  }
  assert(false);
}
