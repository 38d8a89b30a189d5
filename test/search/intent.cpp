// Postconditions and models.
// RUN: check-verdicts %s
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

// A postcondition is tested once the call's own message is applied, on the values at its statement.
template <bool promisesEquality> struct CRDT_TYPE(ec) Peak {
  CRDT_OPERATION int raise(int to) const {
    CRDT_ENSURE(promisesEquality ? level == to : level >= to);
    return to;
  }
  CRDT_EFFECTOR void apply(int to) { level = std::max(level, to); }
  int level = 0;
};
// expect: Peak<false> ec.ensures=holds
template struct Peak<false>;
// expect: Peak<true> ec=converges ec.raise=violated:1
template struct Peak<true>;

// It binds a call that changes nothing, and not one that throws.
template <bool refuses> struct CRDT_TYPE(ec) Door {
  CRDT_UPDATE void open() {
    CRDT_ENSURE(isOpen());
    if (refuses && phase == 2) throw std::logic_error("sealed");
    phase = std::max(phase, 1);
  }
  CRDT_UPDATE void seal() { phase = std::max(phase, 2); }
  CRDT_MERGE void merge(const Door &other) { phase = std::max(phase, other.phase); }
  CRDT_QUERY bool isOpen() const { return phase == 1; }
  int phase = 0;
};
// expect: Door<true> ec.ensures=holds?
template struct Door<true>;
// expect: Door<false> ec.ensures=violated:2
template struct Door<false>;

struct PlainSwitch {
  void enable() { on = true; }
  void disable() { on = false; }
  bool isOn() const { return on; }
  bool on = false;
};

// The later clock wins, which follows the plain switch but favours neither call.
struct Switch {
  struct Flip {
    long time;
    bool on;
  };
  CRDT_OPERATION Flip enable(CRDT_CLOCK long time) const { return {time, true}; }
  CRDT_OPERATION Flip disable(CRDT_CLOCK long time) const { return {time, false}; }
  CRDT_EFFECTOR void apply(const Flip &flip) {
    if (flip.time > latest.time) latest = flip;
  }
  CRDT_QUERY bool isOn() const { return latest.on; }
  Flip latest{};
};
// expect: FairSwitch ec.model=bounded?
struct CRDT_TYPE(ec) CRDT_MODEL(PlainSwitch) FairSwitch : Switch {};
// expect: BiasedSwitch ec.model=violated:2
struct CRDT_TYPE(ec) CRDT_MODEL(PlainSwitch) CRDT_WINS(enable, disable) BiasedSwitch : Switch {};

// A call still wins once a call that commutes with it has seen it.
struct PlainLabelledSwitch : PlainSwitch {
  void label() { isLabelled = true; }
  bool isLabelled = false;
};
template <bool yieldsOnceLabelled>
struct CRDT_TYPE(ec) CRDT_MODEL(PlainLabelledSwitch) CRDT_WINS(enable, disable) Ballot {
  CRDT_UPDATE void enable() { vote(enabled); }
  CRDT_UPDATE void disable() { vote(disabled); }
  CRDT_UPDATE void label() {
    if (!enabled) throw std::logic_error("nothing to label");
    labelled = true;
  }
  CRDT_MERGE void merge(const Ballot &other) {
    enabled = enabled || other.enabled;
    disabled = disabled || other.disabled;
    labelled = labelled || other.labelled;
  }
  CRDT_QUERY bool isOn() const { return enabled && !(yieldsOnceLabelled && labelled && disabled); }
  void vote(bool &side) {
    if (enabled || disabled) throw std::logic_error("decided");
    side = true;
  }
  bool enabled = false, disabled = false, labelled = false;
};
// expect: Ballot<false> ec.model=bounded?
template struct Ballot<false>;
// expect: Ballot<true> ec.model=violated:3
template struct Ballot<true>;

// A call that changes nothing at its replica still counts in the model, after all that it had seen.
// expect: Fuse ec.model=violated:2
struct CRDT_TYPE(ec) CRDT_MODEL(PlainSwitch) Fuse {
  CRDT_UPDATE void enable() { phase = std::max(phase, 1); }
  CRDT_UPDATE void disable() { phase = std::max(phase, 2); }
  CRDT_MERGE void merge(const Fuse &other) { phase = std::max(phase, other.phase); }
  CRDT_QUERY bool isOn() const { return phase == 1; }
  int phase = 0;
};

// An update that gives an empty delta sends nothing, and so is left out.
template <bool staysSilent> struct CRDT_TYPE(ec) CRDT_MODEL(PlainSwitch) Latch {
  CRDT_DELTA std::optional<int> enable() {
    ++attempts;
    if (staysSilent && phase != 0) return std::nullopt;
    return phase = std::max(phase, 1);
  }
  CRDT_DELTA std::optional<int> disable() { return phase = std::max(phase, 2); }
  CRDT_MERGE void merge(int other) { phase = std::max(phase, other); }
  CRDT_QUERY bool isOn() const { return phase == 1; }
  int phase = 0;
  CRDT_LOCAL int attempts = 0;
};
// expect: Latch<true> ec.model=bounded?
template struct Latch<true>;
// expect: Latch<false> ec.model=violated:2
template struct Latch<false>;

// An order in which the model fails is left out, and there may be no other.
template <bool isStrict> struct PlainSeat {
  void book() {
    if (isStrict && booked) throw std::logic_error("taken");
    booked = true;
  }
  bool isBooked() const { return booked; }
  bool booked = false;
};
struct Seat {
  CRDT_UPDATE void book() {
    if (booked) throw std::logic_error("taken");
    booked = true;
  }
  CRDT_MERGE void merge(const Seat &other) { booked = booked || other.booked; }
  CRDT_QUERY bool isBooked() const { return booked; }
  bool booked = false;
};
// expect: LaxSeat ec.model=bounded?
struct CRDT_TYPE(ec) CRDT_MODEL(PlainSeat<false>) LaxSeat : Seat {};
// expect: StrictSeat ec.model=violated:2
struct CRDT_TYPE(ec) CRDT_MODEL(PlainSeat<true>) StrictSeat : Seat {};

// Each answer fits some order, but no one order gives both.
struct PlainPair {
  void set(int value) { left = right = value; }
  int first() const { return left; }
  int second() const { return right; }
  int left = 0, right = 0;
};
template <bool tears> struct CRDT_TYPE(ec) CRDT_MODEL(PlainPair) Pair {
  struct Write {
    long round;
    int value;
  };
  CRDT_OPERATION Write set(int value) const { return {round + 1, value}; }
  CRDT_EFFECTOR void apply(const Write &write) {
    if (write.round < round) return;
    const bool isNew = write.round > round;
    round = write.round;
    left = isNew ? write.value : std::max(left, write.value);
    right = isNew ? write.value : tears ? std::min(right, write.value) : left;
  }
  CRDT_QUERY int first() const { return left; }
  CRDT_QUERY int second() const { return right; }
  long round = 0;
  int left = 0, right = 0;
};
// expect: Pair<false> ec.model=bounded?
template struct Pair<false>;
// expect: Pair<true> ec.model=violated:2
template struct Pair<true>;
