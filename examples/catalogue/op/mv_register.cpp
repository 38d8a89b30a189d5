// Multi-value register: a write overwrites the versions that its source had, and concurrent ones all survive.
#include <crdt/annotations.h>

#include <set>
#include <utility>
#include <vector>

namespace op_based {

template <class V> class CRDT_TYPE(cc) MVRegister {
public:
  using Version = std::pair<int, V>;
  struct Assign {
    Version version;
    std::set<Version> overwritten;
  };

  CRDT_OPERATION Assign assign(const V &value, CRDT_FRESH int tag) const { return {{tag, value}, versions_}; }

  CRDT_EFFECTOR void apply(const Assign &message) {
    for (const Version &version : message.overwritten) versions_.erase(version);
    versions_.insert(message.version);
  }

  CRDT_QUERY std::vector<V> values() const {
    std::vector<V> result;
    for (const Version &version : versions_) result.push_back(version.second);
    return result;
  }

private:
  std::set<Version> versions_;
};

} // namespace op_based
