// HyperLogLog, which estimates how many distinct keys there are. Each register keeps the longest run of zeros
// that begins the hash of one of its keys.
#include "../hash.h"

#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace state_based {

class CRDT_TYPE(ec) HyperLogLog {
public:
  CRDT_UPDATE void add(std::uint64_t key) {
    const std::uint64_t hash = hashOf(key);
    const auto rank = static_cast<std::uint8_t>(__builtin_clzll(hash | (size - 1)) + 1);
    ranks_[hash % size] = std::max(ranks_[hash % size], rank);
  }

  CRDT_MERGE void merge(const HyperLogLog &other) {
    for (std::size_t i = 0; i < size; ++i) ranks_[i] = std::max(ranks_[i], other.ranks_[i]);
  }

  CRDT_QUERY double estimate() const {
    double sum = 0;
    for (const std::uint8_t rank : ranks_) sum += std::ldexp(1.0, -rank);
    const double raw = 0.709 * size * size / sum;
    const auto empty = static_cast<double>(std::count(ranks_.begin(), ranks_.end(), 0));
    return raw < 2.5 * size && empty > 0 ? size * std::log(size / empty) : raw;
  }

private:
  static constexpr std::size_t size = 64;
  std::array<std::uint8_t, size> ranks_{};
};

} // namespace state_based
