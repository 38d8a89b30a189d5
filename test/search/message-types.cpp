// A value keeps its own type on the way to an encode, a collector, a conflict or a merge.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

struct Step {
  int size;
};
struct Stride : Step {};

// The effector takes a base of the message, and the collector takes the message itself.
template <int refund> struct CRDT_TYPE(ec) Walk {
  CRDT_OPERATION Stride stride(int size) const { return {{size}}; }
  CRDT_EFFECTOR void apply(const Step &) { ++steps; }
  CRDT_COLLECT void settle(const Stride &) { steps -= refund; }
  long steps = 0;
};
// expect: Walk<0> ec=converges
template struct Walk<0>;
// expect: Walk<1> ec=diverges:1
template struct Walk<1>;

template <bool ordersStrides> struct CRDT_TYPE(custom) Pace {
  CRDT_OPERATION Stride stride(int size) const { return {{size}}; }
  CRDT_EFFECTOR void apply(const Step &step) { last = step.size; }
  CRDT_CONFLICT static bool clash(const Stride &, const Stride &) { return ordersStrides; }
  int last = 0;
};
// expect: Pace<true> custom=converges
template struct Pace<true>;
// expect: Pace<false> custom=diverges:2
template struct Pace<false>;

template <int refund> struct CRDT_TYPE(ec) Remarks {
  CRDT_OPERATION std::string say(const std::string &text) const { return text; }
  CRDT_EFFECTOR void apply(const std::string &) { ++count; }
  CRDT_COLLECT void settle(std::string_view) { count -= refund; }
  long count = 0;
};
// expect: Remarks<0> ec=converges
template struct Remarks<0>;
// expect: Remarks<1> ec=diverges:1
template struct Remarks<1>;

// The encode drops `low`, which only a delta of the type `Sent` carries.
struct Range {
  int high, low;
};
template <class Sent> struct CRDT_TYPE(ec) Extremes {
  CRDT_DELTA Range raise(int to) { return {high = std::max(high, to), 0}; }
  CRDT_DELTA Sent sink(int to) { return Range{0, low = std::min(low, to)}; }
  CRDT_ENCODE static int pack(const Range &range) { return range.high; }
  CRDT_DECODE static Range unpack(int packed) { return {packed, 0}; }
  CRDT_MERGE void merge(const Range &range) {
    high = std::max(high, range.high);
    low = std::min(low, range.low);
  }
  int high = 0, low = 0;
};
// expect: Extremes<Range> ec=diverges:1
template struct Extremes<Range>;
// expect: Extremes<*optional*> ec=diverges:1
template struct Extremes<std::optional<Range>>;

// What an optional holds passes through its own encode.
template <class Packed> struct CRDT_TYPE(ec) Peak {
  CRDT_DELTA std::optional<Step> raise(int to) {
    if (to <= high) return std::nullopt;
    return Step{high = to};
  }
  CRDT_DIGEST int digest() const { return high; }
  CRDT_SINCE std::optional<Step> since(int theirs) const {
    return high > theirs ? std::optional(Step{high}) : std::nullopt;
  }
  CRDT_ENCODE static Packed pack(const Step &step) { return static_cast<Packed>(step.size); }
  CRDT_DECODE static Step unpack(Packed packed) { return {static_cast<int>(packed)}; }
  CRDT_MERGE void merge(const Step &step) { high = std::max(high, step.size); }
  int high = 0;
};
// expect: Peak<long> ec=converges
template struct Peak<long>;
// expect: Peak<bool> ec=diverges:1
template struct Peak<bool>;

// expect: Distance ec=unknown:"encodes only the contents"
struct CRDT_TYPE(ec) Distance {
  CRDT_OPERATION CRDT_EFFECTOR void go(std::variant<Step, bool> move) {
    if (const Step *step = std::get_if<Step>(&move)) apply(*step);
  }
  CRDT_OPERATION Step stay() const { return {0}; }
  CRDT_EFFECTOR void apply(const Step &step) { total += step.size; }
  CRDT_ENCODE static char pack(const Step &) { return 0; }
  CRDT_DECODE static Step unpack(char packed) { return {packed}; }
  long total = 0;
};

// The source applies the very packet that it sends, though a second run of the encode would give another.
template <bool isNumbered> struct CRDT_TYPE(ec) Packets {
  CRDT_OPERATION Step send(int size) const { return {size}; }
  CRDT_ENCODE long pack(const Step &step) const {
    if constexpr (isNumbered) return highest + 1;
    return step.size;
  }
  CRDT_EFFECTOR void apply(long packet) { highest = std::max(highest, packet); }
  long highest = 0;
};
// expect: Packets<false> ec=converges
template struct Packets<false>;
// expect: Packets<true> ec=unknown:"another result next time"
template struct Packets<true>;

struct Reading {
  virtual ~Reading() = default;
  virtual int value() const { return stored; }
  int stored = 0;
};
struct Muted : Reading {
  int value() const override { return 0; }
};
// expect: Gauge ec=unknown:"as a base that has virtual methods"
struct CRDT_TYPE(ec) Gauge {
  CRDT_DELTA Muted raise(int to) {
    Muted delta;
    delta.stored = high = std::max(high, to);
    return delta;
  }
  CRDT_MERGE void merge(const Reading &delta) { high = std::max(high, delta.value()); }
  int high = 0;
};
