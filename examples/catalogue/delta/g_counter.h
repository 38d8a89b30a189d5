// Grow-only counter. The delta is the caller's new total, not the amount, so that a repeat does no harm.
#pragma once

#include "../maxima.h"
#include "../plain.h"

#include <crdt/annotations.h>

#include <map>
#include <numeric>

namespace delta_based {

class CRDT_TYPE(ec) CRDT_MODEL(plain::Tally<long>) GCounter {
public:
  CRDT_DELTA GCounter increment(CRDT_REPLICA_ID int self, unsigned amount) {
    counts_[self] += amount;
    GCounter delta;
    delta.counts_[self] = counts_[self];
    return delta;
  }

  CRDT_MERGE void join(const GCounter &other) { mergeMaxima(counts_, other.counts_); }

  CRDT_QUERY long value() const {
    return std::accumulate(counts_.begin(), counts_.end(), 0L,
                           [](long sum, const auto &entry) { return sum + entry.second; });
  }

private:
  std::map<int, long> counts_;
};

} // namespace delta_based
