// Last-writer-wins register on a logical clock. The writer's id breaks ties.
#pragma once

#include "../plain.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <utility>

namespace state_based {

template <class V> class CRDT_TYPE(ec) CRDT_MODEL(plain::Register<V>) LWWRegister {
public:
  CRDT_UPDATE void assign(CRDT_REPLICA_ID int self, const V &value) {
    stamp_ = {stamp_.first + 1, self};
    value_ = value;
  }

  CRDT_MERGE void merge(const LWWRegister &other) {
    if (stamp_ < other.stamp_) *this = other;
  }

  CRDT_QUERY const V &value() const { return value_; }

private:
  std::pair<std::uint64_t, int> stamp_; // time, writer
  V value_{};
};

} // namespace state_based
