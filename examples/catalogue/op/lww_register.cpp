// Last-writer-wins register. The caller's clock never gives two writes one time.
#include "../plain.h"

#include <crdt/annotations.h>

#include <cstdint>

namespace op_based {

template <class V> class CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE CRDT_MODEL(plain::Register<V>) LWWRegister {
public:
  CRDT_OPERATION CRDT_EFFECTOR void assign(const V &value, CRDT_CLOCK std::uint64_t time) {
    if (time <= time_) return;
    time_ = time;
    value_ = value;
  }

  CRDT_QUERY const V &value() const { return value_; }

private:
  V value_{};
  std::uint64_t time_ = 0;
};

} // namespace op_based
