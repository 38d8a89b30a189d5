// All the dots that a replica has seen. States carry their whole past, so a count per replica says it all.
#pragma once

#include "../dot.h"
#include "../maxima.h"

#include <algorithm>
#include <cstdint>
#include <map>

namespace state_based {

class VersionVector {
public:
  Dot next(int replica) { return {replica, ++counts_[replica]}; }

  bool covers(const Dot &dot) const { return dot.count <= valueOrZero(counts_, dot.replica); }

  bool covers(const VersionVector &other) const {
    return std::all_of(other.counts_.begin(), other.counts_.end(),
                       [this](const auto &entry) { return covers(Dot{entry.first, entry.second}); });
  }

  void merge(const VersionVector &other) { mergeMaxima(counts_, other.counts_); }

private:
  std::map<int, std::uint64_t> counts_;
};

} // namespace state_based
