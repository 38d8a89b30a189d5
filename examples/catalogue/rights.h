// The books of a bounded counter. A replica writes only its own entries, and they only grow.
#pragma once

#include "maxima.h"

#include <map>
#include <utility>

struct Rights {
  /// By (giver, receiver). An increment is a gift to oneself.
  std::map<std::pair<int, int>, long> given;
  std::map<int, long> spent;

  long heldBy(int replica) const {
    long held = -valueOrZero(spent, replica);
    for (const auto &[route, amount] : given) {
      if (route.second == replica)
        held += amount;
      else if (route.first == replica)
        held -= amount;
    }
    return held;
  }

  long total() const {
    long sum = 0;
    for (const auto &[route, amount] : given)
      if (route.first == route.second) sum += amount;
    for (const auto &entry : spent) sum -= entry.second;
    return sum;
  }

  void merge(const Rights &other) {
    mergeMaxima(given, other.given);
    mergeMaxima(spent, other.spent);
  }
};
