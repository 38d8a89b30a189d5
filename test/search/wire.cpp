// Whatever reaches another replica passes through encode and decode, and the search tries what those lose.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>

// The last of three parameters is narrowed.
template <class Narrow> struct CRDT_TYPE(ec) Sightings {
  struct Sighting {
    std::int64_t row, column, height;
  };
  struct Packet {
    std::int64_t row, column;
    Narrow height;
  };
  CRDT_OPERATION Sighting see(std::int64_t row, std::int64_t column, std::int64_t height) const {
    return {row, column, height};
  }
  CRDT_EFFECTOR void apply(const Sighting &seen) { heights.insert(seen.height); }
  CRDT_ENCODE static Packet pack(const Sighting &seen) {
    return {seen.row, seen.column, static_cast<Narrow>(seen.height)};
  }
  CRDT_DECODE static Sighting unpack(const Packet &got) {
    return {got.row, got.column, static_cast<std::int64_t>(got.height)};
  }
  std::set<std::int64_t> heights;
};
// expect: Sightings<long> ec=converges
template struct Sightings<long>;
// expect: Sightings<int> ec=diverges:1
template struct Sightings<int>;
// expect: Sightings<short> ec=diverges:1
template struct Sightings<short>;

// A clock that is narrowed shows only against another write.
template <class Narrow> struct CRDT_TYPE(ec) Motto {
  struct Write {
    std::uint64_t time;
    int text;
  };
  CRDT_OPERATION Write set(int text, CRDT_CLOCK std::uint64_t time) const { return {time, text}; }
  CRDT_EFFECTOR void apply(const Write &write) {
    if (write.time > latest.time) latest = write;
  }
  CRDT_QUERY int get() const { return latest.text; }
  CRDT_ENCODE static std::pair<Narrow, int> pack(const Write &write) {
    return {static_cast<Narrow>(write.time), write.text};
  }
  CRDT_DECODE static Write unpack(const std::pair<Narrow, int> &got) { return {got.first, got.second}; }
  Write latest{};
};
// expect: Motto<unsigned long> ec=converges
template struct Motto<unsigned long>;
// expect: Motto<unsigned int> ec=diverges:1
template struct Motto<unsigned>;

// An empty optional is a failure, and the search tries the empty string.
template <bool refusesEmpty> struct CRDT_TYPE(ec) Names {
  struct Add {
    std::string name;
  };
  CRDT_OPERATION Add add(const std::string &name) const { return {name}; }
  CRDT_EFFECTOR void apply(const Add &added) { names.insert(added.name); }
  CRDT_ENCODE static std::string write(const Add &added) { return added.name; }
  CRDT_DECODE static std::optional<Add> read(const std::string &text) {
    if (refusesEmpty && text.empty()) return std::nullopt;
    return Add{text};
  }
  std::set<std::string> names;
};
// expect: Names<false> ec=converges
template struct Names<false>;
// expect: Names<true> ec=diverges:1
template struct Names<true>;

// A state's encode may fail on a state that only a merge brings about.
template <bool refusesBoth> struct CRDT_TYPE(ec) Votes {
  CRDT_UPDATE void approve() { yes = yes || !no; }
  CRDT_UPDATE void reject() { no = no || !yes; }
  CRDT_MERGE void merge(const std::pair<bool, bool> &other) {
    yes = yes || other.first;
    no = no || other.second;
  }
  CRDT_ENCODE std::pair<bool, bool> encode() const {
    if (refusesBoth && yes && no) throw std::logic_error("both");
    return {yes, no};
  }
  bool yes = false, no = false;
};
// expect: Votes<false> ec=converges
template struct Votes<false>;
// expect: Votes<true> ec=diverges:2
template struct Votes<true>;

// Each delta goes to the merge for its type, and no merge takes a whole state.
template <bool lowers> struct CRDT_TYPE(ec) Bounds {
  struct High {
    int value;
  };
  struct Low {
    int value;
  };
  CRDT_DELTA High raise(int to) { return {high = std::max(high, to)}; }
  CRDT_DELTA Low sink(int to) { return {low = std::min(low, to)}; }
  CRDT_MERGE void merge(const High &delta) { high = std::max(high, delta.value); }
  CRDT_MERGE void merge(const Low &delta) { low = lowers ? std::min(low, delta.value) : delta.value; }
  int high = 0, low = 0;
};
// expect: Bounds<true> ec=converges
template struct Bounds<true>;
// expect: Bounds<false> ec=diverges:2
template struct Bounds<false>;
