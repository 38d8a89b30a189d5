// Each class that converges has a twin that differs from it in one line.
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>

// A type parameter may be a string, which a move empties.
#define JOURNAL(Name, ...)                                                                                   \
  template <class T> struct CRDT_TYPE(ec) Name {                                                             \
    CRDT_OPERATION CRDT_EFFECTOR void note(T entry) {                                                        \
      if (newest < entry) newest = __VA_ARGS__;                                                              \
      all.insert(std::move(entry));                                                                          \
    }                                                                                                        \
    T newest{};                                                                                              \
    std::set<T> all;                                                                                         \
  };
// expect: CopiesEntry<T> ec=converges
// expect: MovesEntry<T> ec=diverges
JOURNAL(CopiesEntry, entry)
JOURNAL(MovesEntry, std::move(entry))

// A move constructor that copies leaves its source as it was.
template <class T> struct Copied {
  explicit Copied(T given) : value(given) {}
  Copied(Copied &&other) : value(other.value) {}
  T value;
};
template <class T> struct Moved {
  explicit Moved(T given) : value(given) {}
  Moved(Moved &&other) : value(std::move(other.value)) {}
  T value;
};
#define BOXED(Name, Box)                                                                                     \
  template <class T> struct CRDT_TYPE(ec) Name {                                                             \
    CRDT_OPERATION CRDT_EFFECTOR void note(T entry) {                                                        \
      Box<T> box(entry);                                                                                     \
      if (newest < entry) newest = Box<T>(std::move(box)).value;                                             \
      all.insert(box.value);                                                                                 \
    }                                                                                                        \
    T newest{};                                                                                              \
    std::set<T> all;                                                                                         \
  };
// expect: CopiesBox<T> ec=converges
// expect: MovesBox<T> ec=diverges
BOXED(CopiesBox, Copied)
BOXED(MovesBox, Moved)

// What a move leaves is empty in a history, and anything in a proof.
#define STAGED(Name, ...)                                                                                    \
  struct CRDT_TYPE(ec) Name {                                                                                \
    CRDT_OPERATION CRDT_EFFECTOR void add(int number) {                                                      \
      staged.insert(number);                                                                                 \
      const std::set<int> batch = std::move(staged);                                                         \
      __VA_ARGS__;                                                                                           \
      all.insert(batch.begin(), batch.end());                                                                \
    }                                                                                                        \
    std::set<int> staged, all;                                                                               \
  };
// expect: ClearsAfterMove ec=converges
// expect: TrustsTheMove ec=unknown:"what a move has left behind"
// expect: RefillsAfterMove ec=diverges
STAGED(ClearsAfterMove, staged.clear())
STAGED(TrustsTheMove, )
STAGED(RefillsAfterMove, staged = {number})

#define GREATEST(Name, ...)                                                                                  \
  struct CRDT_TYPE(ec) Name {                                                                                \
    CRDT_OPERATION CRDT_EFFECTOR void offer(std::string word) { __VA_ARGS__; }                               \
    std::string best;                                                                                        \
  };
// expect: MovesRival ec=converges
// expect: MovesItself ec=diverges
GREATEST(MovesRival, if (best < word) best = std::move(word))
GREATEST(MovesItself, best = std::move(best < word ? word : best))

// `overwrites` decides whether the last write wins, which diverges, or the greatest does.
#define REGISTER(Name, ...)                                                                                  \
  struct CRDT_TYPE(ec) Name {                                                                                \
    static bool overwrites() { __VA_ARGS__; }                                                                \
    CRDT_OPERATION CRDT_EFFECTOR void write(int next) { value = overwrites() ? next : std::max(value, next); } \
    int value = 0;                                                                                           \
  };

// Initialisers of other globals run before main.
std::set<int> &plugins() {
  static std::set<int> all;
  return all;
}
struct Plugin {
  explicit Plugin(int number) { plugins().insert(number); }
};
const Plugin seventh(7);
template <int number> struct SelfRegistering {
  static inline const Plugin plugin{number};
};
template struct SelfRegistering<9>;
// expect: AsksForAbsentPlugin ec=converges
// expect: AsksForPlugin ec=diverges
// expect: AsksForTemplatePlugin ec=diverges
REGISTER(AsksForAbsentPlugin, return plugins().count(8) != 0)
REGISTER(AsksForPlugin, return plugins().count(7) != 0)
REGISTER(AsksForTemplatePlugin, return plugins().count(9) != 0)

// An initialiser that has no model matters only if it may change what the class uses.
int level = 0, tuned = 0, hooked = 0;
int report(int);
const int reported = report(level);
const int tuning = (tuned = report(0));
__attribute__((constructor)) void hook() { hooked = 1; }
// expect: AsksForLevel ec=converges
// expect: AsksForTuned ec=unknown:"'report'"
// expect: AsksForHooked ec=unknown:"'hook'"
REGISTER(AsksForLevel, return level != 0)
REGISTER(AsksForTuned, return tuned != 0)
REGISTER(AsksForHooked, return hooked != 0)

// A reference to a constant outlasts the function that returns it.
const int &fallback() {
  static const int none = 0;
  return none;
}
// expect: FallbackIsZero ec=converges
// expect: FallbackIsNotOne ec=diverges
REGISTER(FallbackIsZero, return fallback() != 0)
REGISTER(FallbackIsNotOne, return fallback() != 1)

// A destructor that only wipes its own object has no effect. Another makes the map, and its iterators, foreign.
int wipes = 0;
struct Wiped {
  int level = 0;
  ~Wiped() { level = 0; }
};
struct Tallied {
  int level = 0;
  ~Tallied() { ++wipes; }
};
#define LEVELS(Name, Entry)                                                                                  \
  struct CRDT_TYPE(ec) Name {                                                                                \
    CRDT_OPERATION CRDT_EFFECTOR void raise(int key, int to) { levels[key].level = std::max(levels[key].level, to); } \
    CRDT_QUERY int level(int key) const {                                                                    \
      auto found = levels.find(key);                                                                         \
      return found == levels.end() ? 0 : found->second.level;                                                \
    }                                                                                                        \
    std::map<int, Entry> levels;                                                                             \
  };
// expect: WipedLevels ec=converges
// expect: TalliedLevels ec=unknown:"destructor"
LEVELS(WipedLevels, Wiped)
LEVELS(TalliedLevels, Tallied)

// An answer that refers to a base stands for the whole object.
struct Gauge {
  virtual int last() const { return 0; }
  int count = 0;
};
struct LastGauge : Gauge {
  int last() const override { return reading; }
  int reading = 0;
};
#define SHOWN(Name, Result)                                                                                  \
  struct CRDT_TYPE(ec) Name {                                                                                \
    CRDT_OPERATION CRDT_EFFECTOR void read(int reading) { ++gauge.count, gauge.reading = reading; }          \
    CRDT_QUERY Result shown() const { return gauge; }                                                        \
    LastGauge gauge;                                                                                         \
  };
// expect: ShowsSlice ec=converges
// expect: ShowsBase ec=unknown:"a base of a 'LastGauge'"
// expect: ShowsWhole ec=diverges
SHOWN(ShowsSlice, Gauge)
SHOWN(ShowsBase, const Gauge &)
SHOWN(ShowsWhole, const LastGauge &)

// A type parameter may be a number, which a declaration leaves unset.
#define BLANK(Name, ...)                                                                                     \
  template <class T> struct CRDT_TYPE(ec) Name {                                                             \
    CRDT_OPERATION CRDT_EFFECTOR void reset() {                                                              \
      __VA_ARGS__;                                                                                           \
      value = blank;                                                                                         \
    }                                                                                                        \
    T value{};                                                                                               \
  };
// expect: SetBlank<T> ec=converges
// expect: UnsetBlank<T> ec=unknown:"before it has a value"
BLANK(SetBlank, T blank{})
BLANK(UnsetBlank, T blank)

// A verdict on a stand-in holds for every type only if the code treats all types alike.
template <class T> bool above(const T &next, const T &old) { return old < next; }
template <class T> bool above(const T &next, T &&old) { return old < next; }
template <class T> bool beats(const T &next, const T &old) { return old < next; }
bool beats(const std::string &, const std::string &) { return true; }
template <class T> struct Judge {
  bool operator()(const T &next, const T &old) const { return old < next; }
};
template <class T> struct Judge<T *> {
  bool operator()(T *, T *) const { return true; }
};
struct Always {
  template <class T> bool operator()(const T &, const T &) const { return true; }
};
template <class T> using Chosen = std::conditional_t<std::is_integral_v<T>, Always, std::greater<T>>;
#define GENERIC(Name, ...)                                                                                   \
  template <class T> struct CRDT_TYPE(ec) Name {                                                             \
    CRDT_OPERATION CRDT_EFFECTOR void offer(T next) {                                                        \
      typename std::map<int, T>::iterator slot(values.try_emplace(0).first);                                 \
      const T &old = slot->second;                                                                           \
      if (__VA_ARGS__) slot->second = next;                                                                  \
    }                                                                                                        \
    std::map<int, T> values;                                                                                 \
  };
// expect: Alike<T> ec=converges
// expect: Unequal<T> ec=diverges
// expect: By*<T> ec=unknown:"asks which type"
GENERIC(Alike, above(next, old) && !std::is_same_v<std::set<T>, std::map<T, T>>)
GENERIC(Unequal, next != old)
GENERIC(ByOverload, beats(next, old))
GENERIC(BySpecialisation, Judge<T>()(next, old))
GENERIC(ByAlias, Chosen<T>()(next, old))
GENERIC(ByBuiltIn, __is_integral(T) || old < next)
GENERIC(BySize, sizeof(std::pair<T, T>) == 2 || old < next)
GENERIC(ByArgument, std::is_same_v<std::set<T>, std::set<int>> || old < next)
