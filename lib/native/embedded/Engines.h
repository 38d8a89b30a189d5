// Engines and distributions are templates, which the linker cannot replace. Macros rename them instead.
#pragma once

#include "Readings.h"

#include <algorithm> // These use the real ones, and so must come before the macros.
#include <functional>
#include <random>

namespace crdt::runtime {

template <class Real> struct Engine : Real {
  using Real::Real;
  typename Real::result_type operator()() { return reading("engine", Real::min(), Real::max()); }
};

struct Device {
  using result_type = unsigned; // NOLINT(readability-identifier-naming)
  static constexpr unsigned min() { return 0; }
  static constexpr unsigned max() { return ~0U; }
  unsigned operator()() { return reading("random_device", min(), max()); }
};

template <class Real> struct Distribution : Real {
  using Real::Real;
  template <class Source> typename Real::result_type operator()(Source &) {
    return reading("distribution", this->min(), this->max());
  }
  template <class Source> auto operator()(Source &source, const typename Real::param_type &range) {
    return Distribution(range)(source);
  }
};

} // namespace crdt::runtime

// NOLINTBEGIN(cert-dcl58-cpp, readability-identifier-naming)
namespace std {
using crdt_random_device = crdt::runtime::Device;
using crdt_mt19937 = crdt::runtime::Engine<mt19937>;
using crdt_mt19937_64 = crdt::runtime::Engine<mt19937_64>;
using crdt_minstd_rand = crdt::runtime::Engine<minstd_rand>;
using crdt_minstd_rand0 = crdt::runtime::Engine<minstd_rand0>;
using crdt_default_random_engine = crdt::runtime::Engine<default_random_engine>;
using crdt_bernoulli_distribution = crdt::runtime::Distribution<bernoulli_distribution>;
template <class T = int> struct crdt_uniform_int : crdt::runtime::Distribution<uniform_int_distribution<T>> {
  using crdt::runtime::Distribution<uniform_int_distribution<T>>::Distribution;
};
template <class T> crdt_uniform_int(T, T) -> crdt_uniform_int<T>;
template <class T = double>
struct crdt_uniform_real : crdt::runtime::Distribution<uniform_real_distribution<T>> {
  using crdt::runtime::Distribution<uniform_real_distribution<T>>::Distribution;
};
template <class T> crdt_uniform_real(T, T) -> crdt_uniform_real<T>;
} // namespace std

#define random_device crdt_random_device
#define mt19937 crdt_mt19937
#define mt19937_64 crdt_mt19937_64
#define minstd_rand crdt_minstd_rand
#define minstd_rand0 crdt_minstd_rand0
#define default_random_engine crdt_default_random_engine
#define bernoulli_distribution crdt_bernoulli_distribution
#define uniform_int_distribution crdt_uniform_int
#define uniform_real_distribution crdt_uniform_real
// NOLINTEND(cert-dcl58-cpp, readability-identifier-naming)
