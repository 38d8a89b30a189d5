#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <sys/resource.h>

namespace crdt::driver {

/// The bytes that `ulimit -v` or `ulimit -d` leaves this process, if either is set. Stacks count in full.
inline std::optional<std::uint64_t> memoryLimit() {
  rlimit space{RLIM_INFINITY, RLIM_INFINITY}, data = space;
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  const rlim_t least = std::min(space.rlim_cur, data.rlim_cur);
  return least == RLIM_INFINITY ? std::nullopt : std::optional<std::uint64_t>(least);
}

/// The size to which the main thread's stack may grow.
inline std::uint64_t mainStackSize() {
  rlimit stack{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_STACK, &stack);
  return stack.rlim_cur;
}

} // namespace crdt::driver
