// Bloom filter: a grow-only set that may claim to hold a key which was never added.
#include "../hash.h"

#include <crdt/annotations.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace state_based {

class CRDT_TYPE(ec) BloomFilter {
public:
  CRDT_UPDATE void add(std::uint64_t key) {
    for (unsigned probe = 0; probe < probes; ++probe) {
      const std::uint64_t bit = hashOf(key, probe) % bits;
      words_[bit / 64] |= std::uint64_t{1} << bit % 64;
    }
  }

  CRDT_MERGE void merge(const BloomFilter &other) {
    for (std::size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  }

  CRDT_QUERY bool mayContain(std::uint64_t key) const {
    for (unsigned probe = 0; probe < probes; ++probe) {
      const std::uint64_t bit = hashOf(key, probe) % bits;
      if ((words_[bit / 64] >> bit % 64 & 1U) == 0) return false;
    }
    return true;
  }

private:
  static constexpr unsigned probes = 3, bits = 4096;
  std::array<std::uint64_t, bits / 64> words_{};
};

} // namespace state_based
