// Last-writer-wins register. The caller's clock never gives two writes one time.
#include <crdt/annotations.h>

#include <cstdint>

namespace delta_based {

template <class V> class CRDT_TYPE(ec) LWWRegister {
public:
  CRDT_DELTA LWWRegister assign(const V &value, CRDT_CLOCK std::uint64_t time) {
    LWWRegister delta;
    delta.time_ = time;
    delta.value_ = value;
    join(delta);
    return delta;
  }

  CRDT_MERGE void join(const LWWRegister &other) {
    if (other.time_ > time_) *this = other;
  }

  CRDT_QUERY const V &value() const { return value_; }

private:
  std::uint64_t time_ = 0;
  V value_{};
};

} // namespace delta_based
