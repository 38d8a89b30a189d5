// Grow-only counter: each replica counts in an entry of its own, and a merge keeps the larger count.
#pragma once

#include "../plain.h"

#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <map>

namespace state_based {

class CRDT_TYPE(ec) CRDT_MODEL(plain::Tally<std::uint64_t>) GCounter {
public:
  CRDT_UPDATE void increment(CRDT_REPLICA_ID int self, unsigned amount) { counts_[self] += amount; }

  CRDT_MERGE void merge(const GCounter &other) {
    for (const auto &[replica, count] : other.counts_) counts_[replica] = std::max(counts_[replica], count);
  }

  CRDT_QUERY std::uint64_t value() const {
    std::uint64_t total = 0;
    for (const auto &entry : counts_) total += entry.second;
    return total;
  }

private:
  std::map<int, std::uint64_t> counts_;
};

} // namespace state_based
