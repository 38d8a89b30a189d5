#include <crdt/annotations.h>

#include <fmt/ostream.h>

#include <iostream>
#include <set>
#include <sstream>
#include <string>

// expect: Journal<false> ec=converges
// expect: Journal<true> ec=diverges
template <bool KeepsText> struct CRDT_TYPE(ec) Journal {
  CRDT_OPERATION CRDT_EFFECTOR void note(int entry) {
    fmt::print(stderr, "{:>4}\n", entry);
    if constexpr (KeepsText)
      fmt::print(text, "{{{}}}", entry);
    else
      fmt::print(std::clog, "{{{}}}", entry);
  }
  CRDT_QUERY std::string read() const { return text.str(); }
  std::ostringstream text;
};
template struct Journal<false>;
template struct Journal<true>;

// expect: Keyed<true> ec=converges
// expect: Keyed<false> ec=diverges
template <bool IsRight> struct CRDT_TYPE(ec) Keyed {
  CRDT_OPERATION CRDT_EFFECTOR void add(const std::string &name, int number) {
    if (!IsRight && fmt::format("{{{}:{}{}}}", name, number, true) == "{a:1true}") keys.clear();
    keys.insert(fmt::format("{}:{}", name, number));
  }
  std::set<std::string> keys;
};
template struct Keyed<true>;
template struct Keyed<false>;

struct Plain {
  int value = 0;
};
struct Watched {
  mutable int value = 0;
};
template <> struct fmt::formatter<Plain> : formatter<int> {
  auto format(const Plain &plain, format_context &out) const { return formatter<int>::format(plain.value, out); }
};
template <> struct fmt::formatter<Watched> : formatter<int> {
  auto format(const Watched &watched, format_context &out) const {
    return formatter<int>::format(++watched.value, out);
  }
};
// expect: Logged<Plain> ec=converges
// expect: Logged<Watched> ec=unknown:"*may have side effects*"
template <class Item> struct CRDT_TYPE(ec) Logged {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) {
    fmt::print("{}\n", item);
    total += amount * item.value;
  }
  Item item;
  int total = 0;
};
template struct Logged<Plain>;
template struct Logged<Watched>;

// A function is not a logger for its name.
namespace spdlog {
inline void info(int &last, int value) { last = value; }
} // namespace spdlog
// expect: Namesake ec=diverges
struct CRDT_TYPE(ec) Namesake {
  CRDT_OPERATION CRDT_EFFECTOR void write(int value) { spdlog::info(last, value); }
  int last = 0;
};
