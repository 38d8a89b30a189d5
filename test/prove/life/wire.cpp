// What comes off the wire takes the place of what went on it.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

struct Bid {
  std::uint16_t lot;
  std::uint32_t amount;
  int note;
};

/// The note is dropped on the way, which no effector can tell.
template <unsigned AmountBytes> struct CRDT_TYPE(ec) Auction {
  using Frame = std::vector<std::uint8_t>;

  CRDT_OPERATION Bid bid(std::uint16_t lot, std::uint32_t amount, int note) const {
    return {lot, amount, note};
  }
  CRDT_EFFECTOR void apply(const Bid &bid) { highest[bid.lot] = std::max(highest[bid.lot], bid.amount); }

  CRDT_ENCODE static Frame pack(const Bid &bid) {
    Frame frame{static_cast<std::uint8_t>(bid.lot >> 8U), static_cast<std::uint8_t>(bid.lot)};
    for (unsigned i = 0; i < AmountBytes; ++i)
      frame.push_back(static_cast<std::uint8_t>(bid.amount >> (8 * i)));
    return frame;
  }
  CRDT_DECODE static Bid unpack(const Frame &frame) {
    Bid bid{static_cast<std::uint16_t>(frame.at(0) * 256 + frame.at(1)), 0, 0};
    for (unsigned i = 2; i < frame.size(); ++i) bid.amount |= std::uint32_t{frame[i]} << (8 * (i - 2));
    return bid;
  }

  std::map<std::uint16_t, std::uint32_t> highest;
};
// expect: Auction<4*> ec=converges:"codec"
// expect: Auction<3*> ec=diverges
template struct Auction<4>;
template struct Auction<3>;

/// The decode refuses what no operation sends.
template <int Least> struct CRDT_TYPE(ec) Checked {
  CRDT_OPERATION int raise(int to) const {
    CRDT_REQUIRE(to >= 0);
    return to;
  }
  CRDT_EFFECTOR void apply(int to) { level = std::max(level, to); }
  CRDT_ENCODE static std::array<long, 1> pack(int to) { return {to}; }
  CRDT_DECODE static std::optional<int> unpack(const std::array<long, 1> &packed) {
    if (packed[0] < Least) return std::nullopt;
    return static_cast<int>(packed[0]);
  }
  int level = 0;
};
// expect: Checked<0> ec=converges
// expect: Checked<1> ec=diverges:1
template struct Checked<0>;
template struct Checked<1>;

/// The state travels as a list of rows, without its zero entries or its id.
template <int Least> struct CRDT_TYPE(ec) Tally {
  using Rows = std::vector<std::pair<int, int>>;

  explicit Tally(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_UPDATE void count() { ++counts[id]; }
  CRDT_QUERY int countOf(int who) const { return counts.contains(who) ? counts.at(who) : 0; }
  CRDT_MERGE void merge(const Tally &other) {
    for (const auto &[who, count] : other.counts) counts[who] = std::max(counts[who], count);
  }
  CRDT_ENCODE Rows rows() const {
    Rows all;
    for (const auto &[who, count] : counts)
      if (count >= Least) all.emplace_back(who, count);
    return all;
  }
  CRDT_DECODE static Tally fromRows(const Rows &all) {
    Tally tally(0);
    for (const auto &[who, count] : all) tally.counts[who] = count;
    return tally;
  }
  int id;
  std::map<int, int> counts;
};
// expect: Tally<1> ec=converges
// expect: Tally<2> ec=diverges:1
template struct Tally<1>;
template struct Tally<2>;

/// The decode checks that each box lies in a known one. In the twin it need not.
template <bool Checks> struct CRDT_TYPE(ec) Boxes {
  using Rows = std::vector<std::pair<int, int>>;

  CRDT_UPDATE void pack(CRDT_FRESH int box, int outer) {
    if (!Checks || outer == 0 || outers.contains(outer)) outers[box] = outer;
  }
  CRDT_MERGE void merge(const Boxes &other) { outers.insert(other.outers.begin(), other.outers.end()); }
  CRDT_ENCODE Rows rows() const { return {outers.begin(), outers.end()}; }
  CRDT_DECODE static std::optional<Boxes> fromRows(const Rows &all) {
    Boxes boxes;
    for (const auto &[box, outer] : all) boxes.outers[box] = outer;
    for (const auto &[box, outer] : all)
      if (outer != 0 && !boxes.outers.contains(outer)) return std::nullopt;
    return boxes;
  }
  std::map<int, int> outers;
};
// expect: Boxes<true> ec=converges:"with invariants"
// expect: Boxes<false> ec=diverges:1
template struct Boxes<true>;
template struct Boxes<false>;

/// An encode that changes its own replica.
template <bool Resets> struct CRDT_TYPE(ec) Metered {
  CRDT_UPDATE void raise(int to) { level = std::max(level, to); }
  CRDT_QUERY int get() const { return level; }
  CRDT_ENCODE int pack() {
    ++sent;
    return Resets ? std::exchange(level, 0) : level;
  }
  CRDT_MERGE void merge(int other) { raise(other); }
  int level = 0;
  CRDT_LOCAL int sent = 0;
};
// expect: Metered<false> ec=converges
// expect: Metered<true> ec=diverges
template struct Metered<false>;
template struct Metered<true>;

/// Proofs do not read text, so only the codec is left open. The twin would diverge with any codec.
template <bool Overwrites> struct CRDT_TYPE(ec) Spelled {
  CRDT_OPERATION int raise(int to) const { return to; }
  CRDT_EFFECTOR void apply(int to) { level = Overwrites ? to : std::max(level, to); }
  CRDT_ENCODE static std::string print(int to) { return std::to_string(to); }
  CRDT_DECODE static int parse(const std::string &text) { return std::stoi(text); }
  int level = 0;
};
// expect: Spelled<false> ec=unknown:"open codec (print, parse)"
// expect: Spelled<true> ec=diverges:2
template struct Spelled<false>;
template struct Spelled<true>;
