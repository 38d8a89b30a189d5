// Each of these facts would be misread if it were not refused.
#include "facts.h"

#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>

int ended = 0;
struct Noisy {
  ~Noisy() { ++ended; }
};
int fail() { throw 1; }

// CHECK: thrownObject:[[@LINE+1]]: unsupported: a throw of 'Noisy', whose destructor has effects
FACT(thrownObject) { throw Noisy(); }

struct Cloned {
  Cloned() = default;
  Cloned(const Cloned &) { ++ended; }
};
// CHECK: caughtByValue:[[@LINE+1]]: unsupported: a handler that copies a 'Cloned'
FACT(caughtByValue) { try { throw Cloned(); } catch (Cloned) {} }
// CHECK: caughtPointer:[[@LINE+1]]: unsupported: a handler for pointers
FACT(caughtPointer) { try { throw &ended; } catch (const int *) {} }

struct HalfBuilt {
  Noisy first;
  // CHECK: throwingConstructor:[[@LINE+1]]: unsupported: an exception that destroys a half-built object
  HalfBuilt() { fail(); }
};
FACT(throwingConstructor) { HalfBuilt built; }
struct Pair {
  Noisy first;
  int second;
};
// CHECK: throwingAggregate:[[@LINE+1]]: unsupported: an exception that destroys a half-built 'Pair'
FACT(throwingAggregate) { Pair pair{{}, fail()}; }
struct Explosive {
  ~Explosive() noexcept(false) { fail(); }
};
// CHECK: throwingDestructor:[[@LINE+1]]: unsupported: an exception that leaves a destructor
FACT(throwingDestructor) { Explosive explosive; }

// CHECK: noisyElements:[[@LINE+1]]: unsupported: the destructor of 'std::array<Noisy, 2>
FACT(noisyElements) { std::array<Noisy, 2> both; }
union Either {
  ~Either() { ++ended; }
};
// CHECK: noisyUnion:[[@LINE+1]]: unsupported: a temporary of type 'Either (a union)'
FACT(noisyUnion) { Either(); }
void finish(int *) { ++ended; }
// CHECK: cleanedUp:[[@LINE+1]]: unsupported: the 'cleanup' attribute
FACT(cleanedUp) { __attribute__((cleanup(finish))) int number = 0; }

struct Pooled {
  static void *operator new(std::size_t size) { return ++ended, ::operator new(size); }
};
struct Heir : Pooled {};
// CHECK: ownNew:[[@LINE+1]]: unsupported: the 'operator new' or 'operator delete' of 'Heir'
FACT(ownNew) { delete new Heir; }
// CHECK: ownNewByLibrary:[[@LINE+1]]: unsupported:
FACT(ownNewByLibrary) { std::make_unique<Pooled>(); }

struct Shape {
  virtual int sides() const { return 0; }
};
int countSides(const Shape &shape) { return shape.sides(); }
struct Announced : Shape {
  Announced() { ended = countSides(*this); }
};
struct Square : Announced {
  // CHECK: dispatchWhileBuilding:[[@LINE+1]]: unsupported: a base of 'Square' that hands itself to code
  Square() {}
  int sides() const override { return 4; }
};
FACT(dispatchWhileBuilding) { Square square; }
struct Plain : Shape {};
struct Triangle : Shape {
  int sides() const override { return 3; }
};
struct Twofold : Plain, Triangle {};
// CHECK: repeatedBase:{{.*}}: unsupported: a virtual call on a base that 'Twofold' has more than once
FACT(repeatedBase) { countSides(static_cast<const Plain &>(Twofold())); }
// CHECK: wrongDowncast:[[@LINE+1]]: unsupported: a cast to a class that the object is not of
FACT(wrongDowncast) { static_cast<const Triangle &>(static_cast<const Shape &>(Plain())).sides(); }
struct Shared {
  Shared() = default;
  explicit Shared(int) { ++ended; }
};
struct Sharer : virtual Shared {
  // CHECK: virtualBase:[[@LINE+1]]: unsupported: a virtual base that is given arguments
  Sharer() : Shared(1) {}
};
FACT(virtualBase) { Sharer sharer; }

__attribute__((weak)) int replaceable() { return 0; }
// CHECK: weakFunction:[[@LINE+1]]: unsupported: a call of 'replaceable', whose body may be replaced
FACT(weakFunction) { replaceable(); }
constexpr std::array<bool, 1> phases() { return {std::is_constant_evaluated()}; }
// CHECK: constantPhase:[[@LINE+1]]: unsupported: a value that depends on whether the compiler evaluates it
FACT(constantPhase) { constexpr auto known = phases(); }

// CHECK: paddedText:[[@LINE+1]]: unsupported: an array of characters with a null before its end
FACT(paddedText) { const char padded[4] = "a"; }
// CHECK: finalNull:[[@LINE+1]]: unsupported: a loop over an array of 'const char'
FACT(finalNull) { for (char letter : "a") ++ended; }

struct Anchored {
  int own = 0, *target = &own;
};
// CHECK: builtElsewhere:[[@LINE+1]]: unsupported: this construction of a 'Anchored', which may point into itself
FACT(builtElsewhere) { [held = Anchored()] {}; }

// CHECK: 0 of 20 facts hold
