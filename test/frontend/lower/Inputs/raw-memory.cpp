// Raw buffers, the functions of <cstring>, and unions.
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <string>

enum class Walk { Index, Pointer, Transform, OneTooFar };

template <Walk walk, std::size_t size> class CRDT_TYPE(ec) Registers {
public:
  Registers() : cells(static_cast<std::uint16_t *>(std::calloc(size, sizeof *cells))) {}
  Registers(const Registers &other) : Registers() { std::copy(other.cells, other.cells + size, cells); }
  ~Registers() { std::free(cells); }
  CRDT_UPDATE void raise(unsigned at, std::uint16_t to) { *(cells + at % size) = std::max(cells[at % size], to); }
  CRDT_MERGE void merge(const Registers &other) {
    if constexpr (walk == Walk::Pointer)
      raiseAll(cells, other.cells, size);
    else if constexpr (walk == Walk::Transform)
      std::transform(cells, cells + size, other.cells, cells, [](auto a, auto b) { return std::max(a, b); });
    else
      for (std::size_t i = 0; i < size + (walk == Walk::OneTooFar); ++i) cells[i] = std::max(cells[i], other.cells[i]);
  }
  CRDT_QUERY int get(unsigned at) const { return cells[at % size]; }

private:
  static void raiseAll(std::uint16_t *to, const std::uint16_t *from, std::size_t count) {
    for (const std::uint16_t *end = from + count; from != end; ++from, ++to)
      if (*to < *from) *to = *from;
  }
  std::uint16_t *cells;
};
// expect: Registers<Walk::Index, 100> ec=converges
template class Registers<Walk::Index, 100>;
// expect: Registers<Walk::Pointer, 100> ec=converges
template class Registers<Walk::Pointer, 100>;
// expect: Registers<Walk::Transform, 100> ec=converges
template class Registers<Walk::Transform, 100>;
// expect: Registers<Walk::OneTooFar, 4> ec=diverges
template class Registers<Walk::OneTooFar, 4>;

/// Only what `memset` reaches has a value.
template <std::size_t cleared> class CRDT_TYPE(ec) Counts {
public:
  Counts() : cells(new int[4]) { std::memset(cells, 0, cleared * sizeof(int)); }
  Counts(const Counts &) = delete;
  ~Counts() { delete[] cells; }
  CRDT_OPERATION CRDT_EFFECTOR void count(unsigned at) { ++cells[at % 4]; }
  CRDT_QUERY int get(unsigned at) const { return cells[at % 4]; }

private:
  int *cells;
};
// expect: Counts<4> ec=converges
template class Counts<4>;
// expect: Counts<3> ec=unknown
template class Counts<3>;

/// The source applies a reading, and the others what they copy out of its bytes.
template <std::size_t offset> struct CRDT_TYPE(ec) Gauge {
  struct Frame {
    std::array<unsigned char, 12> bytes;
  };
  CRDT_OPERATION Frame report(std::int32_t low, std::uint64_t high) {
    record(low, high);
    Frame frame{};
    std::memcpy(frame.bytes.data(), &low, sizeof low);
    std::memcpy(frame.bytes.data() + 4, &high, sizeof high);
    return frame;
  }
  CRDT_EFFECTOR void apply(const Frame &frame) {
    std::uint64_t high;
    std::memcpy(&high, &frame.bytes[offset], sizeof high);
    record(*reinterpret_cast<const std::int32_t *>(frame.bytes.data()), high);
  }

private:
  void record(std::int32_t low, std::uint64_t high) { lowest = std::min(lowest, low), highest = std::max(highest, high); }
  std::int32_t lowest = 0;
  std::uint64_t highest = 0;
};
// expect: Gauge<4> ec=converges
template struct Gauge<4>;
// expect: Gauge<3> ec=diverges
template struct Gauge<3>;

/// Whatever a hash of the key's bytes gives, a mask only gains bits.
template <bool toggles> struct CRDT_TYPE(ec) Seen {
  CRDT_UPDATE void add(std::uint32_t key) {
    const std::uint64_t bit = std::uint64_t{1} << std::rotl(hash(&key, sizeof key), 7) % 64;
    toggles ? mask ^= bit : mask |= bit;
  }
  CRDT_MERGE void merge(const Seen &other) { mask |= other.mask; }
  CRDT_QUERY int count() const { return std::popcount(mask); }
  static std::uint64_t hash(const void *data, std::size_t size) {
    const auto *bytes = static_cast<const unsigned char *>(data);
    std::uint64_t mixed = 14695981039346656037ULL;
    while (size-- > 0) mixed = (mixed ^ *bytes++) * 1099511628211ULL;
    return mixed;
  }
  std::uint64_t mask = 0;
};
// expect: Seen<false> ec=converges
template struct Seen<false>;
// expect: Seen<true> ec=diverges
template struct Seen<true>;

/// A text beats a number, and each beats a lesser one of its kind.
template <bool textWins> class CRDT_TYPE(ec) Cell {
public:
  Cell() : number(0) {}
  Cell(const Cell &) = delete;
  ~Cell() {}
  CRDT_OPERATION CRDT_EFFECTOR void putNumber(int given) {
    if (!isText) number = std::max(number, given);
  }
  CRDT_OPERATION CRDT_EFFECTOR void putText(const std::string &given) {
    if (isText) {
      text = std::max(text, given);
    } else if (textWins || number == 0) {
      new (&text) std::string(given);
      isText = true;
    }
  }
  CRDT_QUERY std::string get() const { return isText ? text : std::to_string(number); }

private:
  bool isText = false;
  union {
    int number;
    std::string text;
  };
};
// expect: Cell<true> ec=converges
template class Cell<true>;
// expect: Cell<false> ec=diverges
template class Cell<false>;

/// A stamp is written by its halves, and compared as a whole.
template <class Whole> struct CRDT_TYPE(ec) Halves {
  union Stamp {
    struct {
      std::uint16_t value, time;
    } parts;
    Whole whole;
  };
  CRDT_OPERATION CRDT_EFFECTOR void put(std::uint16_t time, std::uint16_t value) {
    Stamp given{};
    given.parts.time = time;
    given.parts.value = value;
    if (last.whole < given.whole) last = given;
  }
  CRDT_QUERY int time() const { return last.parts.time; }
  Stamp last{};
};
// expect: Halves<std::uint32_t> ec=converges
template struct Halves<std::uint32_t>;
// expect: Halves<std::uint16_t> ec=diverges
template struct Halves<std::uint16_t>;
