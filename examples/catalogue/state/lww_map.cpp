// A map of last-writer-wins registers. To erase is to write no value.
#include "lww_register.h"

#include <crdt/annotations.h>

#include <map>
#include <optional>

namespace state_based {

template <class K, class V> class CRDT_TYPE(ec) LWWMap {
public:
  explicit LWWMap(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_UPDATE void put(const K &key, const V &value) { registers_[key].assign(self_, value); }
  CRDT_UPDATE void erase(const K &key) { registers_[key].assign(self_, std::nullopt); }

  CRDT_MERGE void merge(const LWWMap &other) {
    for (const auto &[key, theirs] : other.registers_) registers_[key].merge(theirs);
  }

  CRDT_QUERY std::optional<V> get(const K &key) const {
    const auto found = registers_.find(key);
    return found == registers_.end() ? std::nullopt : found->second.value();
  }

private:
  CRDT_LOCAL int self_;
  std::map<K, LWWRegister<std::optional<V>>> registers_;
};

} // namespace state_based
