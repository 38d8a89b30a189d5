// Lexicographic counter: one share per replica. A decrement starts a new epoch, which outranks a larger
// share.
#include "../maxima.h"

#include <crdt/annotations.h>

#include <map>
#include <utility>

namespace delta_based {

class CRDT_TYPE(ec) LexCounter {
public:
  CRDT_DELTA LexCounter add(CRDT_REPLICA_ID int self, long amount) {
    auto &[epoch, share] = shares_[self];
    if (amount < 0) ++epoch;
    share += amount;
    LexCounter delta;
    delta.shares_[self] = {epoch, share};
    return delta;
  }

  CRDT_MERGE void join(const LexCounter &other) { mergeMaxima(shares_, other.shares_); }

  CRDT_QUERY long value() const {
    long total = 0;
    for (const auto &entry : shares_) total += entry.second.second;
    return total;
  }

private:
  std::map<int, std::pair<unsigned, long>> shares_;
};

} // namespace delta_based
