// A reproducer replays what clocks and random sources gave. With the real ones, these ties would not recur.
// RUN: %python %S/reproduce.py %crdt-check %clangxx %t %s | FileCheck %s
// CHECK: 3 reproducers exit 1, 0 are exempt, 0 are wrong
// RUN: %gxx -std=c++17 -I %annotations %t/0/Register-Drawn-ec.cpp -o %t/drawn && not %t/drawn
#include <crdt/annotations.h>

#include <chrono>
#include <cstdlib>
#include <ctime>
#include <random>

template <class Source> struct CRDT_TYPE(ec) Register {
  struct Write {
    long long stamp;
    int value;
  };
  CRDT_OPERATION Write write(int value) const { return {Source::next(), value}; }
  CRDT_EFFECTOR void apply(const Write &write) {
    if (write.stamp > last.stamp) last = write;
  }
  CRDT_QUERY int read() const { return last.value; }
  Write last{0, 0};
};

struct Timed {
  static long long next() { return std::chrono::steady_clock::now().time_since_epoch().count(); }
};
struct Rolled {
  static long long next() { return std::rand(); }
};
struct Drawn {
  static long long next() {
    std::mt19937_64 engine(std::random_device{}());
    return std::uniform_int_distribution<long long>(1, 1LL << 60)(engine);
  }
};

Register<Timed> timed;
Register<Rolled> rolled;
Register<Drawn> drawn;
