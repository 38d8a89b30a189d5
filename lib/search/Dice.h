#pragma once

#include <cstdint>
#include <random>
#include <vector>

namespace crdt::search {

/// Seeded random picks. They avoid the standard distributions, which differ between libraries.
class Dice {
public:
  explicit Dice(std::uint64_t seed) : random(seed) {}

  std::size_t below(std::size_t bound) { return static_cast<std::size_t>(random() % bound); }
  bool oneIn(std::size_t odds) { return below(odds) == 0; }
  template <class T> const T &pick(const std::vector<T> &items) { return items[below(items.size())]; }

private:
  std::mt19937_64 random;
};

} // namespace crdt::search
