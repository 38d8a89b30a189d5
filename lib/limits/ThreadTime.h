#pragma once

#include <chrono>
#include <ctime>

namespace crdt {

/// The processor time of the calling thread, which other threads and processes do not use up.
inline std::chrono::nanoseconds threadTime() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec);
}

} // namespace crdt
