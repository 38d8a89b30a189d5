// Masks are sets of positions, and a number may pack several fields.
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

/// A two-phase set of small numbers, which drops the closed ones as it goes.
template <bool remembers> struct CRDT_TYPE(ec) Seats {
  CRDT_UPDATE void take(unsigned seat) { taken |= 1u << seat % 32 & ~closed; }
  CRDT_UPDATE void close(unsigned seat) {
    taken &= ~(1u << seat % 32);
    if (remembers) closed |= 1u << seat % 32;
  }
  CRDT_MERGE void merge(const Seats &other) {
    closed |= other.closed;
    taken = (taken | other.taken) & ~closed;
  }
  CRDT_QUERY bool isTaken(unsigned seat) const { return (taken >> seat % 32 & 1) != 0; }
  unsigned taken = 0, closed = 0;
};
// expect: Seats<true> ec=converges
template struct Seats<true>;
// expect: Seats<false> ec=diverges
template struct Seats<false>;

/// Two masks that only grow, for each user.
template <class Mask, bool toggles> struct CRDT_TYPE(ec) Badges {
  CRDT_UPDATE void award(int user, Mask badges) { rows[user].won |= badges; }
  CRDT_UPDATE void revoke(int user, int badge) {
    if (badge >= 0 && badge < 7) rows[user].lost = toggles ? rows[user].lost ^ 1 << badge : rows[user].lost | 1 << badge;
  }
  CRDT_MERGE void merge(const Badges &other) {
    for (const auto &[user, row] : other.rows) {
      auto [mine, isNew] = rows.try_emplace(user, row);
      if (!isNew) mine->second = {Mask(mine->second.won | row.won), Mask(row.lost | mine->second.lost)};
    }
  }
  CRDT_QUERY Mask of(int user) const { return rows.count(user) ? rows.at(user).won & ~rows.at(user).lost : 0; }
  struct Row {
    Mask won, lost;
  };
  std::map<int, Row> rows;
};
// expect: Badges<std::uint8_t, false> ec=converges
template struct Badges<std::uint8_t, false>;
// expect: Badges<int, false> ec=converges
template struct Badges<int, false>;
// expect: Badges<std::uint64_t, false> ec=converges
template struct Badges<std::uint64_t, false>;
// expect: Badges<int, true> ec=diverges
template struct Badges<int, true>;

/// Changes to different bits commute.
template <unsigned cleared> struct CRDT_TYPE(ec) Switches {
  CRDT_OPERATION CRDT_EFFECTOR void raise(unsigned which) { bits |= which & 0x0f; }
  CRDT_OPERATION CRDT_EFFECTOR void lower(unsigned which) { bits &= ~(which & cleared); }
  CRDT_OPERATION CRDT_EFFECTOR void flip() {
    if (bits & 0x100)
      bits &= ~0x100u;
    else
      bits |= 0x100;
  }
  unsigned bits = 0xf0;
};
// expect: Switches<240> ec=converges
template struct Switches<0xf0>;
// expect: Switches<248> ec=diverges
template struct Switches<0xf8>;

/// A merge that first tests whether it has anything to add.
template <bool overlapWillDo> struct CRDT_TYPE(ec) Acks {
  CRDT_UPDATE void ack(unsigned peer) {
    if (peer < 64 && !(seen & 1ULL << peer)) seen |= 1ULL << peer;
  }
  CRDT_MERGE void merge(const Acks &other) {
    if (overlapWillDo ? (seen & other.seen) != 0 : (other.seen & ~seen) == 0) return;
    seen ^= other.seen & ~seen;
  }
  std::uint64_t seen = 0;
};
// expect: Acks<false> ec=converges
template struct Acks<false>;
// expect: Acks<true> ec=diverges
template struct Acks<true>;

template <bool intersects> struct CRDT_TYPE(ec) Days {
  CRDT_UPDATE void mark(int year, unsigned day) { years[year].set(day % 366); }
  CRDT_MERGE void merge(const Days &other) {
    for (const auto &[year, days] : other.years) intersects ? years[year] &= days : years[year] |= days;
  }
  CRDT_QUERY std::size_t count(int year) const { return years.count(year) ? years.at(year).count() : 0; }
  std::map<int, std::bitset<366>> years;
};
// expect: Days<false> ec=converges
template struct Days<false>;
// expect: Days<true> ec=diverges
template struct Days<true>;

/// A set of numbers in as many words as it needs.
template <bool grows> struct CRDT_TYPE(ec) Bitmap {
  CRDT_UPDATE void add(std::uint8_t number) {
    if (words.size() <= number / 64u) words.resize(number / 64 + 1);
    words[number / 64] |= std::uint64_t{1} << (number & 63);
  }
  CRDT_MERGE void merge(const Bitmap &other) {
    if (grows && words.size() < other.words.size()) words.resize(other.words.size());
    for (std::size_t i = 0; i < other.words.size(); ++i) words[i] |= other.words[i];
  }
  CRDT_QUERY bool has(std::uint8_t number) const { return number / 64u < words.size() && words[number / 64] >> number % 64 & 1; }
  std::vector<std::uint64_t> words;
};
// expect: Bitmap<true> ec=converges
template struct Bitmap<true>;
// expect: Bitmap<false> ec=diverges
template struct Bitmap<false>;

/// A stamp is a count above the writer's id, all of which has to fit.
template <unsigned idMask> struct CRDT_TYPE(ec) Stamped {
  explicit Stamped(CRDT_REPLICA_ID std::uint16_t self) : self(self) {}
  CRDT_UPDATE void put(int given) {
    stamp = ((stamp >> 16) + 1) << 16 | (self & idMask);
    value = given;
  }
  CRDT_MERGE void merge(const Stamped &other) {
    if (stamp < other.stamp) stamp = other.stamp, value = other.value;
  }
  CRDT_QUERY int get() const { return value; }
  std::uint16_t self;
  std::uint64_t stamp = 0;
  int value = 0;
};
// expect: Stamped<65535> ec=converges
template struct Stamped<0xffff>;
// expect: Stamped<1> ec=diverges
template struct Stamped<1>;

/// The count is a clock of its own, which many keys share.
template <bool follows> struct CRDT_TYPE(ec) StampedMap {
  explicit StampedMap(CRDT_REPLICA_ID std::uint8_t self) : self(self) {}
  CRDT_UPDATE void put(int key, int value) { cells[key] = {++clock << 8 | self, value}; }
  CRDT_MERGE void merge(const StampedMap &other) {
    for (const auto &[key, cell] : other.cells)
      if (cells[key].stamp < cell.stamp) cells[key] = cell;
    if (follows) clock = std::max(clock, other.clock);
  }
  CRDT_QUERY int get(int key) const { return cells.count(key) ? cells.at(key).value : 0; }
  struct Cell {
    std::uint64_t stamp = 0;
    int value = 0;
  };
  std::uint8_t self;
  std::uint64_t clock = 0;
  std::map<int, Cell> cells;
};
// expect: StampedMap<true> ec=converges
template struct StampedMap<true>;
// expect: StampedMap<false> ec=diverges
template struct StampedMap<false>;

/// A tag is the id above a count.
template <int idShift> struct CRDT_TYPE(ec) Notes {
  explicit Notes(CRDT_REPLICA_ID std::uint32_t self) : self(self) {}
  CRDT_UPDATE void add(int note) { notes[std::uint64_t{self} << idShift | ++count] = note; }
  CRDT_MERGE void merge(const Notes &other) { notes.insert(other.notes.begin(), other.notes.end()); }
  CRDT_QUERY std::map<std::uint64_t, int> all() const { return notes; }
  std::uint32_t self, count = 0;
  std::map<std::uint64_t, int> notes;
};
// expect: Notes<32> ec=converges
template struct Notes<32>;
// expect: Notes<0> ec=diverges
template struct Notes<0>;

/// The source applies a number, and the others what they join from its bytes.
template <class Number, unsigned sent> struct CRDT_TYPE(ec) Peak {
  struct Frame {
    std::vector<std::uint8_t> bytes;
  };
  CRDT_OPERATION Frame raise(Number to) {
    level = std::max(level, to);
    Frame frame;
    for (unsigned i = 0; i < sent; ++i) frame.bytes.push_back(to >> 8 * i & 0xff);
    return frame;
  }
  CRDT_EFFECTOR void apply(const Frame &frame) {
    if (frame.bytes.size() != sent) return;
    std::uint64_t joined = 0;
    for (unsigned i = sent; i-- > 0;) joined = joined << 8 | frame.bytes[i];
    level = std::max(level, static_cast<Number>(joined));
  }
  Number level = 0;
};
// expect: Peak<std::uint64_t, 8> ec=converges
template struct Peak<std::uint64_t, 8>;
// expect: Peak<int, 4> ec=converges
template struct Peak<int, 4>;
// expect: Peak<int, 3> ec=diverges
template struct Peak<int, 3>;

/// Every replica hashes the name itself, into a large array.
template <bool toggles> struct CRDT_TYPE(ec) Marks {
  CRDT_OPERATION CRDT_EFFECTOR void add(const std::string &name) {
    std::uint32_t hash = 2166136261U;
    for (unsigned char letter : name) hash = (hash ^ letter) * 16777619U;
    std::uint8_t &cell = cells[hash % cells.size()];
    cell = toggles ? cell * 2 + name.empty() : cell | 1 << hash % 7;
  }
  CRDT_OPERATION CRDT_EFFECTOR void fill(unsigned at) { cells[at % cells.size()] |= 0xff; }
  std::array<std::uint8_t, toggles ? 1 : 8192> cells{};
};
// expect: Marks<false> ec=converges
template struct Marks<false>;
// expect: Marks<true> ec=diverges
template struct Marks<true>;

/// A loop fills the mask.
template <bool keeps> struct CRDT_TYPE(ec) Rights {
  CRDT_UPDATE void grant(const std::vector<std::uint8_t> &rights) {
    if (!keeps) granted = 0;
    for (std::uint8_t right : rights) granted |= right;
  }
  CRDT_MERGE void merge(const Rights &other) { granted |= other.granted; }
  std::uint8_t granted = 0;
};
// expect: Rights<true> ec=converges
template struct Rights<true>;
// expect: Rights<false> ec=diverges
template struct Rights<false>;

/// A grid for each replica: arrays in arrays in a map.
template <bool adds> struct CRDT_TYPE(ec) Grids {
  explicit Grids(CRDT_REPLICA_ID int self) : self(self) {}
  CRDT_UPDATE void count(unsigned key) {
    for (unsigned row = 0; row < 2; ++row) ++grids[self][row][(key >> row) % 4];
  }
  CRDT_MERGE void merge(const Grids &other) {
    for (const auto &[id, theirs] : other.grids)
      for (unsigned row = 0; row < 2; ++row)
        for (unsigned column = 0; column < 4; ++column) {
          long &cell = grids[id][row][column];
          cell = adds ? cell + theirs[row][column] : std::max(cell, theirs[row][column]);
        }
  }
  CRDT_LOCAL int self;
  std::map<int, std::array<std::array<long, 4>, 2>> grids;
};
// expect: Grids<false> ec=converges
template struct Grids<false>;
// expect: Grids<true> ec=diverges
template struct Grids<true>;
