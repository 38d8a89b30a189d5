// Observed-remove map of nested multi-value registers, which share one context. An erased key leaves nothing
// behind but its dots there.
#include "dot_kernel.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <iterator>
#include <map>
#include <set>

namespace delta_based {

template <class K, class V> class CRDT_TYPE(ec) ORMap {
public:
  CRDT_DELTA ORMap put(CRDT_REPLICA_ID int self, const K &key, const V &value) {
    ORMap delta = erase(key);
    const Dot dot{self, ++issued_};
    delta.registers_[key][dot] = registers_[key][dot] = value;
    delta.seen_.insert(dot);
    seen_.insert(dot);
    return delta;
  }

  CRDT_DELTA ORMap erase(const K &key) {
    ORMap delta;
    for (const auto &version : versionsOf(key)) delta.seen_.insert(version.first);
    registers_.erase(key);
    return delta;
  }

  CRDT_MERGE void join(const ORMap &other) {
    for (const auto &entry : other.registers_) registers_.try_emplace(entry.first);
    for (auto entry = registers_.begin(); entry != registers_.end();) {
      joinValues(entry->second, seen_, other.versionsOf(entry->first), other.seen_);
      entry = entry->second.empty() ? registers_.erase(entry) : std::next(entry);
    }
    seen_.insert(other.seen_.begin(), other.seen_.end());
  }

  CRDT_QUERY std::set<V> get(const K &key) const {
    std::set<V> values;
    for (const auto &version : versionsOf(key)) values.insert(version.second);
    return values;
  }

private:
  using Versions = std::map<Dot, V>;

  Versions versionsOf(const K &key) const {
    const auto found = registers_.find(key);
    return found == registers_.end() ? Versions{} : found->second;
  }

  std::map<K, Versions> registers_;
  Context seen_;
  CRDT_LOCAL std::uint64_t issued_ = 0;
};

} // namespace delta_based
