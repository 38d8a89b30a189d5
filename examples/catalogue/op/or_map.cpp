// Observed-remove map of nested counters. To erase a key is to reset its counter, so a concurrent increment
// keeps the key alive.
#include "resettable_counter.h"

#include <crdt/annotations.h>

#include <map>

namespace op_based {

template <class K> class CRDT_TYPE(cc) ORMap {
public:
  struct Increment {
    K key;
    ResettableCounter::Increment nested;
  };
  struct Erase {
    K key;
    ResettableCounter::Reset nested;
  };

  CRDT_OPERATION Increment increment(const K &key, long amount, CRDT_FRESH int tag) const {
    return {key, at(key).increment(amount, tag)};
  }

  CRDT_OPERATION Erase erase(const K &key) const { return {key, at(key).reset()}; }

  CRDT_EFFECTOR void apply(const Increment &message) { counters_[message.key].apply(message.nested); }

  CRDT_EFFECTOR void apply(const Erase &message) {
    ResettableCounter &counter = counters_[message.key];
    counter.apply(message.nested);
    if (counter.empty()) counters_.erase(message.key);
  }

  CRDT_QUERY bool contains(const K &key) const { return counters_.count(key) != 0; }
  CRDT_QUERY long value(const K &key) const { return at(key).value(); }

private:
  ResettableCounter at(const K &key) const {
    const auto found = counters_.find(key);
    return found == counters_.end() ? ResettableCounter{} : found->second;
  }

  std::map<K, ResettableCounter> counters_;
};

} // namespace op_based
