// Observed-remove map of nested counters. An erase writes off the counts that its replica has seen, and a
// concurrent increment keeps the key alive.
#include "g_counter.h"
#include "orswot.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <map>
#include <optional>

namespace state_based {

template <class K> class CRDT_TYPE(ec) ORMap {
public:
  CRDT_UPDATE void increment(CRDT_REPLICA_ID int self, const K &key, unsigned amount) {
    keys_.add(self, key);
    entries_[key].counted.increment(self, amount);
  }

  CRDT_UPDATE void erase(const K &key) {
    keys_.remove(key);
    if (const auto found = entries_.find(key); found != entries_.end())
      found->second.writtenOff.merge(found->second.counted);
  }

  CRDT_MERGE void merge(const ORMap &other) {
    keys_.merge(other.keys_);
    for (const auto &[key, theirs] : other.entries_) {
      Entry &mine = entries_[key];
      mine.counted.merge(theirs.counted);
      mine.writtenOff.merge(theirs.writtenOff);
    }
  }

  CRDT_QUERY std::optional<std::uint64_t> get(const K &key) const {
    if (!keys_.contains(key)) return std::nullopt;
    const Entry &entry = entries_.at(key);
    return entry.counted.value() - entry.writtenOff.value();
  }

private:
  struct Entry {
    GCounter counted, writtenOff;
  };

  Orswot<K> keys_;
  std::map<K, Entry> entries_;
};

} // namespace state_based
