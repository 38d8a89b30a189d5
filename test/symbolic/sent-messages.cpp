// An effector is run only on the kinds of message that the class's operations send.
// RUN: check-verdicts %s
// RUN: %crdt-check --parse-only --dump-summaries %s | FileCheck %s
#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <variant>

enum class Action : std::uint8_t { Raise, Overwrite, Lower };
struct Edit {
  Action action;
  std::variant<int, bool> value;
};

struct Range {
  CRDT_OPERATION Edit raise(int to) const { return {Action::Raise, to}; }
  CRDT_EFFECTOR void apply(const Edit &edit) {
    if (std::holds_alternative<bool>(edit.value)) {
      flag = std::get<bool>(edit.value);
      return;
    }
    const int value = std::get<int>(edit.value);
    if (edit.action == Action::Raise) high = std::max(high, value);
    if (edit.action == Action::Overwrite) high = value;
    if (edit.action == Action::Lower) low = std::min(low, value);
  }
  CRDT_QUERY int width() const { return flag ? 0 : high - low; }

  int high = 0, low = 0;
  bool flag = false;
};

// CHECK-LABEL: class Widening
// CHECK: effector apply
// CHECK-NOT: flag
// CHECK: query width
// expect: Widening ec=converges
struct CRDT_TYPE(ec) Widening : Range {
  CRDT_OPERATION Edit lower(int to) const { return {Action::Lower, to}; }
};

// expect: Overwriting ec=diverges:2
struct CRDT_TYPE(ec) Overwriting : Range {
  CRDT_OPERATION Edit lower(int to) const { return {to < 0 ? Action::Lower : Action::Overwrite, to}; }
};

// expect: Flagging ec=diverges:3
struct CRDT_TYPE(ec) Flagging : Range {
  CRDT_OPERATION Edit lower(bool to) const { return {Action::Lower, to}; }
};

// A codec may deliver a kind that no operation made.
// expect: Garbling ec=diverges:2
struct CRDT_TYPE(ec) Garbling : Range {
  CRDT_ENCODE static int encode(const Edit &edit) { return std::max(std::get<int>(edit.value), 0); }
  CRDT_DECODE static Edit decode(int value) { return {Action::Overwrite, value}; }
};
