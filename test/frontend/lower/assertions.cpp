// RUN: check-verdicts %s
// A project's own checks fail as `assert` does: in an effector that is a divergence, and in an operation it
// is the caller's fault.
#include <crdt/annotations.h>

#include <cstdlib>
#include <map>
#include <ostream>
#include <set>
#include <string>

[[noreturn]] void panic(const char *format, ...);
std::string backtrace();
void report(const std::string &text);

[[noreturn]] inline void reportAndAbort() {
  report(backtrace());
  std::abort();
}
[[noreturn]] inline void reject() { throw 1; }

struct Fatal {
  Fatal(const char *file, int line);
  [[noreturn]] ~Fatal();
  std::ostream &stream();
};
struct Voidify {
  void operator&(std::ostream &) {}
};
#define VERIFY(condition) (condition) ? (void)0 : Voidify() & Fatal(__FILE__, __LINE__).stream()

enum class Style { NoBody, Body, Inline, Stream };

template <Style style> struct CRDT_TYPE(cc) Doors {
  struct Build {
    int door;
  };
  struct Paint {
    int door;
  };
  CRDT_OPERATION Build build(int door) const { return {door}; }
  CRDT_OPERATION Paint paint(int door) const { return expectBuilt(door), Paint{door}; }
  CRDT_EFFECTOR void apply(Build message) { built.insert(message.door); }
  CRDT_EFFECTOR void apply(Paint message) { expectBuilt(message.door), painted.insert(message.door); }

  void expectBuilt(int door) const {
    if (style == Style::NoBody && !built.contains(door)) panic("%d at %s", door, backtrace().c_str());
    if (style == Style::Body && !built.contains(door)) reportAndAbort();
    if (style == Style::Inline && !built.contains(door)) {
      report(backtrace());
      asm("");
      std::abort();
    }
    if (style == Style::Stream) VERIFY(built.contains(door)) << "no door " << door << backtrace();
  }
  std::set<int> built, painted;
};

// expect: Doors<Style::NoBody> ec=diverges:2 cc=converges
template struct Doors<Style::NoBody>;
// expect: Doors<Style::Body> ec=diverges:2 cc=converges
template struct Doors<Style::Body>;
// expect: Doors<Style::Inline> ec=diverges:2 cc=converges
template struct Doors<Style::Inline>;
// expect: Doors<Style::Stream> ec=diverges:2 cc=converges
template struct Doors<Style::Stream>;

// An update that throws keeps its changes, so a function that throws is no assertion.
template <bool throws> struct CRDT_TYPE(ec) Level {
  CRDT_UPDATE void set(int to) {
    const int before = level;
    level = to;
    if (to < before) throws ? reject() : panic("lower");
  }
  CRDT_MERGE void merge(const Level &other) { level = other.level > level ? other.level : level; }
  int level = 0;
};

// expect: Level<false> ec=converges
template struct Level<false>;
// expect: Level<true> ec=diverges
template struct Level<true>;

enum class Thrower { None, Handler, Argument, Report };

// What runs on the way to an abort may throw first.
template <Thrower thrower> struct CRDT_TYPE(ec) Floor {
  [[noreturn]] static void giveUp(void (*handler)()) {
    handler();
    std::abort();
  }
  static void ignore(int) {}
  static void refuse() {
    if (thrower == Thrower::Handler) throw 1;
  }
  CRDT_UPDATE void set(int to) {
    const int before = level;
    const std::map<int, int> codes;
    level = to;
    if (to >= before) return;
    if (thrower == Thrower::Argument) panic("%d", codes.at(to));
    if (thrower == Thrower::Report) {
      ignore(codes.at(to));
      std::abort();
    }
    giveUp(refuse);
  }
  CRDT_MERGE void merge(const Floor &other) { level = other.level > level ? other.level : level; }
  int level = 0;
};

// expect: Floor<Thrower::None> ec=converges
template struct Floor<Thrower::None>;
// expect: Floor<Thrower::Handler> ec=diverges
template struct Floor<Thrower::Handler>;
// expect: Floor<Thrower::Argument> ec=diverges
template struct Floor<Thrower::Argument>;
// expect: Floor<Thrower::Report> ec=diverges
template struct Floor<Thrower::Report>;
