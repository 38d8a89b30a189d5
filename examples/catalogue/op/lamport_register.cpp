// Last-writer-wins register with a logical clock of its own. The writer's id breaks ties.
#include "../plain.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <tuple>

namespace op_based {

template <class V> class CRDT_TYPE(ec) CRDT_MODEL(plain::Register<V>) LamportRegister {
public:
  struct Write {
    std::uint64_t time = 0;
    int writer = 0;
    V value{};
  };

  explicit LamportRegister(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_OPERATION Write assign(const V &value) const { return {latest_.time + 1, self_, value}; }

  CRDT_EFFECTOR void apply(const Write &write) {
    if (std::tie(latest_.time, latest_.writer) < std::tie(write.time, write.writer)) latest_ = write;
  }

  CRDT_QUERY const V &value() const { return latest_.value; }

private:
  CRDT_LOCAL int self_;
  Write latest_;
};

} // namespace op_based
