// A counter whose reset cancels the increments that its source had seen, and spares concurrent ones.
#pragma once

#include <crdt/annotations.h>

#include <map>
#include <numeric>
#include <set>

namespace op_based {

class CRDT_TYPE(cc) ResettableCounter {
public:
  struct Increment {
    int tag;
    long amount;
  };
  struct Reset {
    std::set<int> seen;
  };

  CRDT_OPERATION Increment increment(long amount, CRDT_FRESH int tag) const { return {tag, amount}; }

  CRDT_OPERATION Reset reset() const {
    Reset message;
    for (const auto &entry : increments_) message.seen.insert(entry.first);
    return message;
  }

  CRDT_EFFECTOR void apply(const Increment &message) { increments_[message.tag] = message.amount; }

  CRDT_EFFECTOR void apply(const Reset &message) {
    for (int tag : message.seen) increments_.erase(tag);
  }

  CRDT_QUERY bool empty() const { return increments_.empty(); }

  CRDT_QUERY long value() const {
    return std::accumulate(increments_.begin(), increments_.end(), 0L,
                           [](long sum, const auto &entry) { return sum + entry.second; });
  }

private:
  std::map<int, long> increments_;
};

} // namespace op_based
