#pragma once

#include <cstdint>

/// Spreads the bits of a key over a whole word. Each seed gives another function.
inline std::uint64_t hashOf(std::uint64_t key, std::uint64_t seed = 0) {
  key ^= (seed + 1) * 0x9e3779b97f4a7c15;
  key = (key ^ key >> 32U) * 0xd6e8feb86659fd93;
  key = (key ^ key >> 32U) * 0xd6e8feb86659fd93;
  return key ^ key >> 32U;
}
