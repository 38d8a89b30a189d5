// Byte strings of fixed-width and length-prefixed fields.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

using Bytes = std::vector<std::uint8_t>;

template <class Frame> void put(Frame &frame, std::uint16_t number) {
  frame.push_back(static_cast<Frame::value_type>(number >> 8U));
  frame.push_back(static_cast<Frame::value_type>(number));
}
template <class Frame> std::uint16_t get(const Frame &frame, std::size_t at) {
  return static_cast<std::uint8_t>(frame[at]) * 256 + static_cast<std::uint8_t>(frame[at + 1]);
}

struct Lap {
  std::string runner;
  std::uint16_t speed;
};

template <std::size_t Longest> struct Laps {
  CRDT_OPERATION Lap finish(const std::string &runner, std::uint16_t speed) const {
    CRDT_REQUIRE(runner.size() <= Longest);
    return {runner, speed};
  }
  CRDT_EFFECTOR void apply(const Lap &lap) { best[lap.runner] = std::max(best[lap.runner], lap.speed); }
  std::map<std::string, std::uint16_t> best;
};

/// The length takes one byte, which is enough only if callers promise so.
template <std::size_t Longest> struct CRDT_TYPE(ec) InBytes : Laps<Longest> {
  CRDT_ENCODE static Bytes pack(const Lap &lap) {
    Bytes frame{static_cast<std::uint8_t>(lap.runner.size())};
    frame.insert(frame.end(), lap.runner.begin(), lap.runner.end());
    put(frame, lap.speed);
    return frame;
  }
  CRDT_DECODE static std::optional<Lap> unpack(const Bytes &frame) {
    if (frame.empty() || frame.size() != frame[0] + 3U) return std::nullopt;
    return Lap{{frame.begin() + 1, frame.begin() + 1 + frame[0]}, get(frame, frame[0] + 1)};
  }
};
// expect: InBytes<255*> ec=converges
// expect: InBytes<256*> ec=diverges
template struct InBytes<255>;
template struct InBytes<256>;

/// The frame is a string. The twin reads the name from the wrong place.
template <std::size_t Start> struct CRDT_TYPE(ec) InText : Laps<1000> {
  CRDT_ENCODE static std::string pack(const Lap &lap) {
    std::string frame;
    put(frame, lap.runner.size());
    frame += lap.runner;
    put(frame, lap.speed);
    return frame;
  }
  CRDT_DECODE static Lap unpack(const std::string &frame) {
    return {frame.substr(Start, get(frame, 0)), get(frame, get(frame, 0) + 2)};
  }
};
// expect: InText<2*> ec=converges
// expect: InText<1*> ec=diverges
template struct InText<2>;
template struct InText<1>;

/// A count, and then as many numbers. The twin drops the last.
template <unsigned Dropped> struct CRDT_TYPE(ec) Counted {
  using Numbers = std::vector<std::uint16_t>;
  CRDT_OPERATION Numbers add(const Numbers &numbers) const {
    CRDT_REQUIRE(numbers.size() < 100);
    return numbers;
  }
  CRDT_EFFECTOR void apply(const Numbers &numbers) { all.insert(numbers.begin(), numbers.end()); }
  CRDT_ENCODE static Bytes pack(const Numbers &numbers) {
    Bytes frame;
    put(frame, numbers.size());
    for (const std::uint16_t number : numbers) put(frame, number);
    return frame;
  }
  CRDT_DECODE static Numbers unpack(const Bytes &frame) {
    Numbers numbers;
    std::size_t at = 2;
    for (std::size_t i = Dropped; i < get(frame, 0); ++i, at += 2) numbers.push_back(get(frame, at));
    return numbers;
  }
  std::set<std::uint16_t> all;
};
// expect: Counted<0*> ec=converges
// expect: Counted<1*> ec=diverges
template struct Counted<0>;
template struct Counted<1>;

/// A whole state: a count, and then each key and value. The twin reads only the low half of each value.
template <unsigned ValueBytes> struct CRDT_TYPE(ec) Table {
  CRDT_UPDATE void finish(std::uint8_t runner, std::uint32_t speed) {
    best[runner] = std::max(best[runner], speed);
  }
  CRDT_MERGE void merge(const Table &other) {
    for (const auto &[runner, speed] : other.best) finish(runner, speed);
  }
  CRDT_ENCODE Bytes pack() const {
    Bytes frame;
    put(frame, best.size());
    for (const auto &[runner, speed] : best) {
      frame.push_back(runner);
      for (unsigned byte = 0; byte < 4; ++byte)
        frame.push_back(static_cast<std::uint8_t>(speed >> (8 * byte)));
    }
    return frame;
  }
  CRDT_DECODE static Table unpack(const Bytes &frame) {
    Table table;
    for (std::size_t i = 0, at = 2; i < get(frame, 0); ++i, at += 5) {
      std::uint32_t speed = 0;
      for (unsigned byte = 0; byte < ValueBytes; ++byte)
        speed |= std::uint32_t{frame[at + 1 + byte]} << (8 * byte);
      table.best[frame[at]] = speed;
    }
    return table;
  }
  std::map<std::uint8_t, std::uint32_t> best;
};
// expect: Table<4*> ec=converges
// expect: Table<2*> ec=diverges
template struct Table<4>;
template struct Table<2>;

/// A set in a message, whose count takes one byte. The twin drops its first number.
template <std::size_t First> struct CRDT_TYPE(ec) Entrants {
  using Numbers = std::set<std::uint16_t>;
  CRDT_OPERATION Numbers enter(const Numbers &numbers) const {
    CRDT_REQUIRE(numbers.size() <= 255);
    return numbers;
  }
  CRDT_EFFECTOR void apply(const Numbers &numbers) { all.insert(numbers.begin(), numbers.end()); }
  CRDT_ENCODE static Bytes pack(const Numbers &numbers) {
    Bytes frame{static_cast<std::uint8_t>(numbers.size())};
    for (const std::uint16_t number : numbers) put(frame, number);
    return frame;
  }
  CRDT_DECODE static Numbers unpack(const Bytes &frame) {
    Numbers numbers;
    for (std::size_t i = First; i < frame.at(0); ++i) numbers.insert(get(frame, 1 + 2 * i));
    return numbers;
  }
  Numbers all;
};
// expect: Entrants<0*> ec=converges
// expect: Entrants<1*> ec=diverges
template struct Entrants<0>;
template struct Entrants<1>;
