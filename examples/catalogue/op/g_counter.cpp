// Grow-only counter. Additions commute, so it needs only that each message arrives once.
#include <crdt/annotations.h>

#include <cstdint>

namespace op_based {

class CRDT_TYPE(ec) GCounter {
public:
  CRDT_OPERATION CRDT_EFFECTOR void increment(std::uint32_t amount) { total_ += amount; }

  CRDT_QUERY std::uint64_t value() const { return total_; }

private:
  std::uint64_t total_ = 0;
};

} // namespace op_based
