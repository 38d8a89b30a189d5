// A flag that stays on when an enable races a disable: a disable withdraws only the tokens that it saw.
#include "../plain.h"

#include <crdt/annotations.h>

#include <optional>
#include <set>

namespace op_based {

class CRDT_TYPE(cc) CRDT_MODEL(plain::Flag) CRDT_WINS(enable, disable) EnableWinsFlag {
public:
  struct Switch {
    std::set<int> withdrawn;
    std::optional<int> issued;
  };

  CRDT_OPERATION Switch enable(CRDT_FRESH int token) const { return {tokens_, token}; }
  CRDT_OPERATION Switch disable() const { return {tokens_, std::nullopt}; }

  CRDT_EFFECTOR void apply(const Switch &message) {
    for (int token : message.withdrawn) tokens_.erase(token);
    if (message.issued) tokens_.insert(*message.issued);
  }

  CRDT_QUERY bool enabled() const { return !tokens_.empty(); }

private:
  std::set<int> tokens_;
};

} // namespace op_based
