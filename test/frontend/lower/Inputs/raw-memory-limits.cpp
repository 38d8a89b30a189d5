// Raw memory that is used rightly, but in a way that the model of it would get wrong.
#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>

template <std::size_t cleared> struct CRDT_TYPE(ec) Table {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) {
    int cells[2][2];
    std::memset(&cells[0][0], 0, cleared * sizeof(int));
    sum += amount + cells[0][1];
  }
  int sum = 0;
};
// expect: Table<2> ec=converges
template struct Table<2>;
// expect: Table<4> ec=unknown:"*past the end of a row*"
template struct Table<4>;

// expect: KeptCursor ec=unknown:"*a cast from*"
struct CRDT_TYPE(ec) KeptCursor {
  struct Reader {
    void open(const std::uint32_t &word) { cursor = reinterpret_cast<const unsigned char *>(&word); }
    const unsigned char *cursor = nullptr;
  };
  CRDT_OPERATION CRDT_EFFECTOR void add(std::uint32_t word) {
    Reader reader;
    reader.open(word);
    sum += *reader.cursor;
  }
  int sum = 0;
};

using Bytes = const unsigned char *;

/// Commutes only if `Probe::holds` is true, as it is for each probe below.
template <class Probe> struct CRDT_TYPE(ec) Relies {
  CRDT_OPERATION CRDT_EFFECTOR void add(int amount) { sum = Probe::holds(3) ? sum + amount : amount; }
  int sum = 0;
};

struct TwoEnds {
  static bool holds(std::uint32_t word) {
    return std::count(reinterpret_cast<Bytes>(&word), reinterpret_cast<Bytes>(&word) + sizeof word, 0) == 3;
  }
};
// expect: Relies<TwoEnds> ec=unknown:"*a cast from*"
template struct Relies<TwoEnds>;

struct OneStart {
  static bool holds(std::uint32_t word) {
    const auto *first = reinterpret_cast<Bytes>(&word);
    return std::count(first, first + sizeof word, 0) == 3;
  }
};
// expect: Relies<OneStart> ec=converges
template struct Relies<OneStart>;

struct TwoCalls {
  static unsigned lowest(const void *bytes) { return *static_cast<Bytes>(bytes); }
  static bool holds(std::uint32_t word) { return lowest(&word) + lowest(&word) == 6; }
};
// expect: Relies<TwoCalls> ec=converges
template struct Relies<TwoCalls>;

struct EndsOfText {
  static bool holds(std::uint32_t length) {
    const char *first = "abc";
    return std::count(reinterpret_cast<Bytes>(first), reinterpret_cast<Bytes>(first + length), 'b') == 1;
  }
};
// expect: Relies<EndsOfText> ec=unknown:"*a cast from*"
template struct Relies<EndsOfText>;

struct WrittenThrough {
  static bool holds(std::uint32_t word) {
    const auto *first = reinterpret_cast<Bytes>(&word);
    *const_cast<unsigned char *>(first) = 2;
    return word == 2;
  }
};
// expect: Relies<WrittenThrough> ec=unknown:"*a cast from*"
template struct Relies<WrittenThrough>;

struct FractionalCount {
  static bool holds(std::uint32_t length) {
    int cells[3] = {};
    std::fill_n(cells, length - 0.5, 1);
    return cells[2] == 0;
  }
};
// expect: Relies<FractionalCount> ec=unknown:"*not an integer*"
template struct Relies<FractionalCount>;

/// The last call decides which member is held, but not what the bytes are.
struct Flags {
  union Word {
    std::uint32_t whole;
    std::uint8_t bytes[4];
  };
  CRDT_OPERATION CRDT_EFFECTOR void setLow() { word.whole |= 1; }
  CRDT_OPERATION CRDT_EFFECTOR void setHigh() { word.bytes[1] |= 1; }
  Word word{};
};
// expect: FlagsByField ec=unknown
struct CRDT_TYPE(ec) FlagsByField : Flags {};
// expect: FlagsByAnswer ec=unknown:"*an answer that holds*"
struct CRDT_TYPE(ec) FlagsByAnswer : Flags {
  CRDT_QUERY Word get() const { return word; }
};

// A shift is exact, and a caller may pass the greatest value of a field.
// expect: Shifted ec=diverges?
struct CRDT_TYPE(ec) Shifted {
  CRDT_OPERATION CRDT_EFFECTOR void put(int given, std::uint32_t count) {
    if ((std::uint64_t{count} + 1) << 32 == 0) value = given;
  }
  int value = 0;
};

// A move copies a const pointer, so its target has two owners.
// expect: Aliased ec=diverges
struct CRDT_TYPE(ec) Aliased {
  struct Named {
    const std::shared_ptr<int> cell;
    std::string name;
  };
  CRDT_OPERATION CRDT_EFFECTOR void put(int given) {
    Named first{std::make_shared<int>(0), ""};
    const Named second = std::move(first);
    *second.cell = given;
    *value = *first.cell;
  }
  CRDT_QUERY int get() const { return *value; }
  std::shared_ptr<int> value = std::make_shared<int>(0);
};

// A pointer to a string's bytes sees later changes to the string.
// expect: SeenThrough ec=unknown
struct CRDT_TYPE(ec) SeenThrough {
  CRDT_OPERATION CRDT_EFFECTOR void put(int given) {
    std::string text = "ab";
    const auto *bytes = reinterpret_cast<const std::uint8_t *>(text.c_str());
    text[0] = 'c';
    if (*bytes != 'c') value = given;
  }
  int value = 0;
};
