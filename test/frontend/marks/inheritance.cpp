// RUN: not %crdt-check %s | FileCheck %s --implicit-check-not=error: --implicit-check-not=warning:
// clang-format off
#include <crdt/annotations.h>

struct Base {
  virtual ~Base() = default;
  CRDT_OPERATION int offer(int next) const { return next; }
  CRDT_EFFECTOR virtual void apply(int next) = 0;
  CRDT_QUERY int operator*() const { return value; }
  int value = 0;
};

// An override takes the marks of what it overrides.
// CHECK: remark: 'Highest' converges
struct CRDT_TYPE() Highest : Base {
  void apply(int next) override { value = next > value ? next : value; }
};

// CHECK: error: 'Latest' diverges
struct CRDT_TYPE() Latest : Highest {
  void apply(int next) override { value = next; }
};

struct Flag {
  CRDT_OPERATION CRDT_EFFECTOR void set(bool on) { value = value || on; }
  CRDT_QUERY bool get() const { return value; }
  bool value = false;
};

// CHECK: remark: 'Inherits' converges
struct CRDT_TYPE() Inherits : Flag {};

// So does a method that hides another, since that is the one which users call.
// CHECK: error: 'Hides' diverges
struct CRDT_TYPE() Hides : Flag {
  void set(bool on) { value = on; }
};

struct Switch : Flag {
  CRDT_OPERATION CRDT_EFFECTOR void reset() { value = false; }
};

// Of a private base, users can call only what the class brings out.
// CHECK: remark: 'Narrow' converges
struct CRDT_TYPE() Narrow : private Switch {
  using Switch::get;
  using Switch::set;
};

// CHECK: error: 'Wide' diverges
struct CRDT_TYPE() Wide : private Switch {
  using Switch::get;
  using Switch::reset;
  using Switch::set;
};

// CHECK: error: 'OutOfLine<T>' diverges
template <class T> struct CRDT_TYPE() OutOfLine : Flag {
  void reset();
};
template <class T> CRDT_OPERATION CRDT_EFFECTOR void OutOfLine<T>::reset() { value = false; }
