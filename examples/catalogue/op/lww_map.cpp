// A map of last-writer-wins registers. The time of an erase outlives the value, to turn away older puts.
#include "../plain.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <map>

namespace op_based {

template <class K, class V> class CRDT_TYPE(ec) CRDT_MODEL(plain::Map<K, V>) LWWMap {
public:
  struct Put {
    K key;
    V value;
    std::uint64_t time;
  };
  struct Erase {
    K key;
    std::uint64_t time;
  };

  CRDT_OPERATION Put put(const K &key, const V &value, CRDT_CLOCK std::uint64_t time) const {
    return {key, value, time};
  }
  CRDT_OPERATION Erase erase(const K &key, CRDT_CLOCK std::uint64_t time) const { return {key, time}; }

  CRDT_EFFECTOR void apply(const Put &message) {
    if (advance(message.key, message.time)) values_.insert_or_assign(message.key, message.value);
  }

  CRDT_EFFECTOR void apply(const Erase &message) {
    if (advance(message.key, message.time)) values_.erase(message.key);
  }

  CRDT_QUERY const std::map<K, V> &values() const { return values_; }

private:
  bool advance(const K &key, std::uint64_t time) {
    std::uint64_t &latest = times_[key];
    if (time <= latest) return false;
    latest = time;
    return true;
  }

  std::map<K, V> values_;
  std::map<K, std::uint64_t> times_;
};

} // namespace op_based
