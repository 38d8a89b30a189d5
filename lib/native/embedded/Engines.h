// Scripts what a `random_device` gives, directly or through a distribution. The linker cannot replace these
// classes, so macros rename them. Engines are left as they are: their values follow from their seeds.
#pragma once

#include "Readings.h"

#include <algorithm> // These use the real ones, and so must come before the macros.
#include <functional>
#include <random>

namespace crdt::runtime {

struct Device {
  Device() = default;
  explicit Device(const std::string &) {}
  using result_type = unsigned; // NOLINT(readability-identifier-naming)
  static constexpr unsigned min() { return 0; }
  static constexpr unsigned max() { return ~0U; }
  unsigned operator()() { return reading("random_device", min(), max()); }
};

template <class Real> struct Distribution : Real {
  using Real::Real;
  template <class Source> typename Real::result_type operator()(Source &source) {
    if constexpr (std::is_same_v<Source, Device>)
      return reading("distribution", this->min(), this->max());
    else
      return Real::operator()(source);
  }
  template <class Source> auto operator()(Source &source, const typename Real::param_type &range) {
    return Distribution(range)(source);
  }
};

} // namespace crdt::runtime

// NOLINTBEGIN(bugprone-std-namespace-modification, readability-identifier-naming)
namespace std {
using crdt_random_device = crdt::runtime::Device;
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
#define bernoulli_distribution crdt_bernoulli_distribution
#define uniform_int_distribution crdt_uniform_int
#define uniform_real_distribution crdt_uniform_real
// NOLINTEND(bugprone-std-namespace-modification, readability-identifier-naming)
