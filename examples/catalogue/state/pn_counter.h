// A counter that goes both ways, as the difference of two that only grow.
#pragma once

#include "g_counter.h"

#include <crdt/annotations.h>

#include <cstdint>

namespace state_based {

class CRDT_TYPE(ec) PNCounter {
public:
  CRDT_UPDATE void increment(CRDT_REPLICA_ID int self, unsigned amount) { up_.increment(self, amount); }
  CRDT_UPDATE void decrement(CRDT_REPLICA_ID int self, unsigned amount) { down_.increment(self, amount); }

  CRDT_MERGE void merge(const PNCounter &other) {
    up_.merge(other.up_);
    down_.merge(other.down_);
  }

  CRDT_QUERY std::int64_t value() const {
    return static_cast<std::int64_t>(up_.value()) - static_cast<std::int64_t>(down_.value());
  }

private:
  GCounter up_, down_;
};

} // namespace state_based
