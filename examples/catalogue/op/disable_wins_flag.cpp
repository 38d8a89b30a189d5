// A flag that stays off when an enable races a disable: an enable lifts only the vetoes that it saw.
#include "../plain.h"

#include <crdt/annotations.h>

#include <unordered_set>

namespace op_based {

class CRDT_TYPE(cc) CRDT_MODEL(plain::Flag) CRDT_WINS(disable, enable) DisableWinsFlag {
public:
  struct Enable {
    std::unordered_set<int> lifted;
  };
  struct Disable {
    int veto;
  };

  CRDT_OPERATION Enable enable() const { return {vetoes_}; }
  CRDT_OPERATION Disable disable(CRDT_FRESH int veto) const { return {veto}; }

  CRDT_EFFECTOR void apply(const Enable &message) {
    everEnabled_ = true;
    for (int veto : message.lifted) vetoes_.erase(veto);
  }

  CRDT_EFFECTOR void apply(const Disable &message) { vetoes_.insert(message.veto); }

  CRDT_QUERY bool enabled() const { return everEnabled_ && vetoes_.empty(); }

private:
  bool everEnabled_ = false;
  std::unordered_set<int> vetoes_;
};

} // namespace op_based
