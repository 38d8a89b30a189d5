// Each spelling of a codec, a load and a collector reaches the engines in one shape. Every class has a twin
// whose `Loses` argument drops something on the way.
// RUN: check-verdicts %s -std=c++20
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>
#include <utility>
#include <variant>

struct Raise {
  int level;
};
struct Lower {
  int level;
};
struct Packet {
  bool raises;
  int level;
};
using Change = std::variant<Raise, Lower>;

struct Range {
  CRDT_QUERY std::pair<int, int> range() const { return {low, high}; }

protected:
  void take(const Raise &change) { high = std::max(high, change.level); }
  void take(const Lower &change) { low = std::min(low, change.level); }
  int low = 0, high = 0;
};

struct Changes : Range {
  CRDT_OPERATION Raise raise(int level) const { return {level}; }
  CRDT_OPERATION Lower lower(int level) const { return {level}; }
};

/// One effector takes the variant, and each alternative has its own encode.
template <bool Loses> struct CRDT_TYPE() EncodesApart : Changes {
  CRDT_EFFECTOR void apply(const Change &change) {
    std::visit([&](const auto &each) { take(each); }, change);
  }
  CRDT_ENCODE static Packet pack(const Raise &change) { return {true, change.level}; }
  CRDT_ENCODE static Packet pack(const Lower &change) { return {Loses, change.level}; }
  CRDT_DECODE static Change unpack(Packet packet) {
    return packet.raises ? Change(Raise{packet.level}) : Change(Lower{packet.level});
  }
};
// expect: EncodesApart<false> ec=converges
// expect: EncodesApart<true> ec=diverges
template struct EncodesApart<false>;
template struct EncodesApart<true>;

/// One encode takes the variant, and the decode may give nothing.
template <bool Loses> struct CRDT_TYPE() EncodesTogether : Changes {
  CRDT_EFFECTOR void apply(const Raise &change) { take(change); }
  CRDT_EFFECTOR void apply(const Lower &change) { take(change); }
  CRDT_ENCODE Packet pack(const Change &change) const {
    return {change.index() == 0, std::visit([](const auto &each) { return each.level; }, change)};
  }
  CRDT_DECODE std::optional<Change> unpack(const Packet &packet) const {
    if (Loses && packet.level == 1) return std::nullopt;
    return packet.raises ? Change(Raise{packet.level}) : Change(Lower{packet.level});
  }
};
// expect: EncodesTogether<false> ec=converges
// expect: EncodesTogether<true> ec=diverges
template struct EncodesTogether<false>;
template struct EncodesTogether<true>;

/// The only effector takes what is encoded.
template <bool Loses> struct CRDT_TYPE() TakesPackets : Range {
  CRDT_OPERATION Raise raise(int level) {
    take(Raise{level});
    return {level};
  }
  CRDT_OPERATION Lower lower(int level) const { return {level}; }
  CRDT_ENCODE Packet pack(const Raise &change) const { return {true, Loses ? 0 : change.level}; }
  CRDT_ENCODE Packet pack(const Lower &change) const { return {false, change.level}; }
  CRDT_EFFECTOR void apply(const Packet &packet) {
    packet.raises ? take(Raise{packet.level}) : take(Lower{packet.level});
  }
};
// expect: TakesPackets<false> ec=converges
// expect: TakesPackets<true> ec=diverges
template struct TakesPackets<false>;
template struct TakesPackets<true>;

/// The decode fills a new object, and the encode of the state serves its deltas too.
template <bool Loses> struct CRDT_TYPE() FillsObject : Range {
  explicit FillsObject(CRDT_REPLICA_ID int id) : id(id) {}
  CRDT_DELTA FillsObject raise(int level) {
    FillsObject delta(id);
    delta.take(Raise{level});
    merge(delta);
    return delta;
  }
  CRDT_MERGE void merge(const FillsObject &other) { take(Raise{other.high}); }
  CRDT_ENCODE Packet pack() const { return {true, high}; }
  CRDT_DECODE void unpack(const Packet &packet) { high = Loses ? high : packet.level; }
  CRDT_LOCAL int id;
};
// expect: FillsObject<false> ec=converges
// expect: FillsObject<true> ec=diverges
template struct FillsObject<false>;
template struct FillsObject<true>;

/// Deltas and states have a merge each.
template <bool Loses> struct CRDT_TYPE() TwoMerges : Range {
  CRDT_DELTA Raise raise(int level) {
    take(Raise{level});
    return {level};
  }
  CRDT_MERGE void merge(const Raise &change) { take(Loses ? Raise{0} : change); }
  CRDT_MERGE void merge(const TwoMerges &other) { take(Raise{other.high}); }
};
// expect: TwoMerges<false> ec=converges
// expect: TwoMerges<true> ec=diverges
template struct TwoMerges<false>;
template struct TwoMerges<true>;

/// A delta may be nothing, or one of several kinds.
template <bool Loses> struct CRDT_TYPE() MergesByKind : Range {
  CRDT_DELTA std::optional<Change> widen(int level) {
    if (level == 0) return std::nullopt;
    const Change change = level > 0 ? Change(Raise{level}) : Change(Lower{level});
    std::visit([&](const auto &each) { take(each); }, change);
    return change;
  }
  CRDT_MERGE void merge(const Lower &change) { take(Loses ? Lower{0} : change); }
  CRDT_MERGE void merge(const Raise &change) { take(change); }
};
// expect: MergesByKind<false> ec=converges
// expect: MergesByKind<true> ec=diverges
template struct MergesByKind<false>;
template struct MergesByKind<true>;

struct Raised : Range {
  CRDT_OPERATION CRDT_EFFECTOR void raise(int level) { take(Raise{level}); }
  CRDT_SAVE Packet save() const { return {true, high}; }
};

template <bool Loses> struct CRDT_TYPE() LoadsByConstructor : Raised {
  explicit LoadsByConstructor(CRDT_REPLICA_ID int) {}
  CRDT_LOAD LoadsByConstructor(CRDT_REPLICA_ID int, Packet saved) { high = Loses ? 0 : saved.level; }
};
// expect: LoadsByConstructor<false> ec=converges
// expect: LoadsByConstructor<true> ec=diverges
template struct LoadsByConstructor<false>;
template struct LoadsByConstructor<true>;

template <bool Loses> struct CRDT_TYPE() LoadsByFactory : Raised {
  CRDT_LOAD static std::optional<LoadsByFactory> open(const Packet &saved, bool isWhole = true) {
    if (!isWhole || (Loses && saved.level == 1)) return std::nullopt;
    LoadsByFactory opened;
    opened.high = saved.level;
    return opened;
  }
};
// expect: LoadsByFactory<false> ec=converges
// expect: LoadsByFactory<true> ec=diverges
template struct LoadsByFactory<false>;
template struct LoadsByFactory<true>;

/// The collector takes one alternative of what the effector takes.
template <bool Loses> struct CRDT_TYPE() CollectsOneKind : Changes {
  CRDT_EFFECTOR void apply(const Change &change) {
    std::visit([&](const auto &each) { take(each); }, change);
  }
  CRDT_COLLECT void settle(const Lower &stable) {
    if (Loses) low = stable.level;
  }
};
// expect: CollectsOneKind<false> ec=converges
// expect: CollectsOneKind<true> ec=diverges
template struct CollectsOneKind<false>;
template struct CollectsOneKind<true>;
