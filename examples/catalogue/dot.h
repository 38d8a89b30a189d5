// Names an update: the replica that made it, and how many that replica had made by then.
#pragma once

#include <cstdint>
#include <tuple>

struct Dot {
  int replica = 0;
  std::uint64_t count = 0;

  friend bool operator==(const Dot &a, const Dot &b) { return a.replica == b.replica && a.count == b.count; }
  friend bool operator<(const Dot &a, const Dot &b) {
    return std::tie(a.replica, a.count) < std::tie(b.replica, b.count);
  }
};
