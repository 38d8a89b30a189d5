#include <crdt/annotations.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <ctime>
#include <iostream>
#include <map>
#include <mutex>
#include <optional>
#include <random>
#include <set>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>
#include <variant>

// Strings.

// expect: Greatest<BySign> ec=converges
// expect: Greatest<ByOne> ec=diverges
// expect: Greatest<ThroughItself> ec=diverges
template <class How> struct CRDT_TYPE(ec) Greatest {
  CRDT_OPERATION CRDT_EFFECTOR void offer(std::string text) { How::keep(best, text); }
  CRDT_QUERY std::string read() const { return best; }
  std::string best;
};
struct BySign {
  static void keep(std::string &best, std::string &text) {
    if (const int order = text.compare(best); order > 0) best.assign(std::move(text));
  }
};
struct ByOne {
  static void keep(std::string &best, std::string &text) {
    if (const int order = text.compare(best); order == 1) best.assign(std::move(text));
  }
};
struct ThroughItself {
  static void keep(std::string &best, std::string &text) { best.assign(std::move(best < text ? text : best)); }
};
template struct Greatest<BySign>;
template struct Greatest<ByOne>;
template struct Greatest<ThroughItself>;

// expect: Tagged<false> ec=converges
// expect: Tagged<true> ec=diverges
template <bool Moves> struct CRDT_TYPE(ec) Tagged {
  CRDT_OPERATION CRDT_EFFECTOR void tag(std::string text) {
    std::string shown;
    if (tags.empty()) shown = Moves ? "#" + std::move(text) : "#" + text;
    tags.insert(text);
  }
  std::set<std::string> tags;
};
template struct Tagged<false>;
template struct Tagged<true>;

// expect: Names<*Backwards<true>> ec=converges
// expect: Names<*Backwards<false>> ec=diverges
template <bool IsWhole> struct Backwards {
  bool operator()(const std::string &left, const std::string &right) const {
    return (IsWhole ? left : left.substr(0, 1)).compare(IsWhole ? right : right.substr(0, 1)) > 0;
  }
};
template <class Order> struct CRDT_TYPE(ec) Names {
  CRDT_OPERATION CRDT_EFFECTOR void add(const std::string &name) { names.insert(name); }
  std::set<std::string, Order> names;
};
template struct Names<Backwards<true>>;
template struct Names<Backwards<false>>;

struct OwnTraits : std::char_traits<char> {};
// expect: Spelled ec=unknown
struct CRDT_TYPE(ec) Spelled {
  using Text = std::basic_string<char, OwnTraits>;
  CRDT_OPERATION CRDT_EFFECTOR void offer(const Text &text) { best = best < text ? text : best; }
  Text best;
};

// Locks.

struct Gate {
  void lock() { ++entries; }
  bool try_lock() { return ++entries != 0; }
  void unlock() { ++exits; }
  int entries = 0, exits = 0;
};
// expect: Visits<std::lock_guard<*>, false> ec=converges
// expect: Visits<std::lock_guard<*>, true> ec=diverges
// expect: Visits<std::unique_lock<*>, true> ec=diverges
// expect: Visits<std::scoped_lock<*>, true> ec=diverges
template <class Guard, bool StoresCount> struct CRDT_TYPE(ec) Visits {
  CRDT_OPERATION CRDT_EFFECTOR void visit(int guest) {
    const Guard guard(gate);
    numbers[guest] = StoresCount ? gate.exits : 0;
  }
  Gate gate;
  std::map<int, int> numbers;
};
template struct Visits<std::lock_guard<Gate>, false>;
template struct Visits<std::lock_guard<Gate>, true>;
template struct Visits<std::unique_lock<Gate>, true>;
template struct Visits<std::scoped_lock<Gate>, true>;

struct SpinLock {
  void lock() {
    while (busy.test_and_set(std::memory_order_acquire)) {}
  }
  void unlock() { busy.clear(std::memory_order_release); }
  std::atomic_flag busy = ATOMIC_FLAG_INIT;
};
// expect: Locked<std::mutex, true> ec=converges
// expect: Locked<SpinLock, true> ec=converges
// expect: Locked<SpinLock, false> ec=diverges
template <class Mutex, bool Adds> struct CRDT_TYPE(ec) Locked {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) {
    const std::lock_guard guard(mutex);
    total = Adds ? total + amount : amount;
  }
  CRDT_QUERY int read() const {
    const std::lock_guard guard(mutex);
    return total;
  }
  mutable Mutex mutex;
  int total = 0;
};
template struct Locked<std::mutex, true>;
template struct Locked<SpinLock, true>;
template struct Locked<SpinLock, false>;

// Streams.

// expect: Printed<true> ec=converges
// expect: Printed<false> ec=diverges
template <bool ShowsTotal> struct CRDT_TYPE(ec) Printed {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { total += last = amount; }
  CRDT_QUERY std::ostream &print(std::ostream &out) const { return out << (ShowsTotal ? total : last) << std::endl; }
  int total = 0, last = 0;
};
template struct Printed<true>;
template struct Printed<false>;

int lines = 0;
std::ostream &numbered(std::ostream &out) { return out << ++lines << ": "; }
// expect: Numbered<false> ec=converges
// expect: Numbered<true> ec=diverges
template <bool StoresLine> struct CRDT_TYPE(ec) Numbered {
  CRDT_OPERATION CRDT_EFFECTOR void note(int entry) {
    std::clog << numbered << entry << std::endl;
    entries[entry] = StoresLine ? lines : 0;
  }
  std::map<int, int> entries;
};
template struct Numbered<false>;
template struct Numbered<true>;

// Swaps, tuples, optionals and variants.

template <bool IsWhole> struct Area {
  int width = 0, height = 0;
  auto operator<=>(const Area &) const = default;
  friend void swap(Area &left, Area &right) noexcept {
    if (IsWhole) std::swap(left.width, right.width);
    std::swap(left.height, right.height);
  }
};
// expect: Largest<std::tuple<Area<true>>, *> ec=converges
// expect: Largest<std::tuple<Area<false>>, *> ec=diverges
// expect: Largest<std::optional<Area<true>>, *> ec=converges
// expect: Largest<std::optional<Area<false>>, *> ec=diverges
template <class Holder, class Held> struct CRDT_TYPE(ec) Largest {
  CRDT_OPERATION CRDT_EFFECTOR void offer(int width, int height) {
    Holder offered(Held{width, height});
    if (best < offered) best.swap(offered);
  }
  Holder best;
};
template struct Largest<std::tuple<Area<true>>, Area<true>>;
template struct Largest<std::tuple<Area<false>>, Area<false>>;
template struct Largest<std::optional<Area<true>>, Area<true>>;
template struct Largest<std::optional<Area<false>>, Area<false>>;

// expect: Matched<false> ec=converges
// expect: Matched<true> ec=diverges
template <bool TiesArrays> struct CRDT_TYPE(ec) Matched {
  CRDT_OPERATION CRDT_EFFECTOR void write(int value) {
    const int mine[1] = {value}, theirs[1] = {value};
    if (TiesArrays ? std::tie(mine) != std::tie(theirs) : std::tie(mine[0]) != std::tie(theirs[0])) last = value;
  }
  int last = 0;
};
template struct Matched<false>;
template struct Matched<true>;

struct Digit {
  explicit Digit(int number) : value(number) {
    if (number > 9) throw number;
  }
  int value;
};
// expect: Highest<false> ec=converges
// expect: Highest<true> ec=diverges
template <bool Emplaces> struct CRDT_TYPE(ec) Highest {
  CRDT_OPERATION CRDT_EFFECTOR void offer(int number) {
    if (best && number <= best->value) return;
    try {
      Emplaces ? best.emplace(number) : *(best = Digit(number));
    } catch (int) {}
  }
  std::optional<Digit> best;
};
template struct Highest<false>;
template struct Highest<true>;

// expect: Checked<false> ec=converges
// expect: Checked<true> ec=unknown:"*a variant with no value*"
template <bool Emplaces> struct CRDT_TYPE(ec) Checked {
  CRDT_OPERATION CRDT_EFFECTOR void offer(int number) {
    std::variant<int, Digit> held;
    try {
      Emplaces ? held.emplace<Digit>(number) : std::get<Digit>(held = Digit(number));
    } catch (int) {}
    kinds.insert(held.index());
  }
  std::set<std::size_t> kinds;
};
template struct Checked<false>;
template struct Checked<true>;

// Time and chance.

// expect: Latest<float> ec=converges?
// expect: Latest<double> ec=diverges
template <class Compared> struct CRDT_TYPE(ec) Latest {
  CRDT_OPERATION CRDT_EFFECTOR void record(unsigned char offset, int given) {
    const std::chrono::seconds now((1 << 30) + offset);
    if (const std::chrono::duration<Compared> then = at; now > then || (now == then && given > value)) {
      at = now;
      value = given;
    }
  }
  std::chrono::duration<float> at{0};
  int value = 0;
};
template struct Latest<float>;
template struct Latest<double>;

// expect: Salted<Fixed> ec=converges
// expect: Salted<FromDevice> ec=diverges
// expect: Salted<FixedInC> ec=unknown:"*a seed that may be fixed*"
// expect: Salted<FromClockInC> ec=diverges
template <class Source> struct CRDT_TYPE(ec) Salted {
  CRDT_OPERATION CRDT_EFFECTOR void hit() { ++hits; }
  CRDT_QUERY long read() const { return hits + salt; }
  long hits = 0, salt = Source::draw();
};
struct Fixed {
  static long draw() {
    std::mt19937 engine(7);
    return std::uniform_int_distribution<int>(1, 1000)(engine);
  }
};
struct FromDevice {
  static long draw() {
    std::mt19937 engine(std::random_device{}());
    return std::uniform_int_distribution<int>(1, 1000)(engine);
  }
};
struct FixedInC {
  static long draw() { return std::srand(7), std::rand(); }
};
struct FromClockInC {
  static long draw() { return std::srand(static_cast<unsigned>(std::time(nullptr))), std::rand(); }
};
template struct Salted<Fixed>;
template struct Salted<FromDevice>;
template struct Salted<FixedInC>;
template struct Salted<FromClockInC>;
