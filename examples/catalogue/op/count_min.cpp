// Count-min sketch, which gives an upper bound on how often a key was counted. Each row has a hash of its
// own.
#include "../hash.h"

#include <crdt/annotations.h>

#include <algorithm>
#include <array>
#include <cstdint>

namespace op_based {

class CRDT_TYPE(ec) CountMin {
public:
  CRDT_OPERATION CRDT_EFFECTOR void add(std::uint64_t key, std::uint32_t times) {
    for (unsigned row = 0; row < rows; ++row) counts_[row][hashOf(key, row) % width] += times;
  }

  CRDT_QUERY std::uint64_t estimate(std::uint64_t key) const {
    std::uint64_t least = UINT64_MAX;
    for (unsigned row = 0; row < rows; ++row) least = std::min(least, counts_[row][hashOf(key, row) % width]);
    return least;
  }

private:
  static constexpr unsigned rows = 4, width = 64;
  std::array<std::array<std::uint64_t, width>, rows> counts_{};
};

} // namespace op_based
