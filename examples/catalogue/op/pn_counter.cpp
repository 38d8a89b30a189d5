// A counter that goes both ways.
#include "../plain.h"

#include <crdt/annotations.h>

namespace op_based {

class CRDT_TYPE(ec) CRDT_MODEL(plain::Counter<int>) PNCounter {
public:
  struct Change {
    long amount;
  };

  CRDT_OPERATION Change increment(int amount) const { return {amount}; }
  CRDT_OPERATION Change decrement(int amount) const { return {-static_cast<long>(amount)}; }

  CRDT_EFFECTOR void apply(Change change) { value_ += change.amount; }

  CRDT_QUERY long value() const { return value_; }

private:
  long value_ = 0;
};

} // namespace op_based
