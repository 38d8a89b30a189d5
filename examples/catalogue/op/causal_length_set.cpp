// Causal-length set: each element counts its changes of membership, and is in while the count is odd.
#include <crdt/annotations.h>

#include <algorithm>
#include <map>
#include <optional>

namespace op_based {

template <class E> class CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE CausalLengthSet {
public:
  struct Toggle {
    E element;
    unsigned length;
  };

  CRDT_OPERATION std::optional<Toggle> add(const E &element) const {
    if (contains(element)) return std::nullopt;
    return Toggle{element, length(element) + 1};
  }

  CRDT_OPERATION std::optional<Toggle> remove(const E &element) const {
    if (!contains(element)) return std::nullopt;
    return Toggle{element, length(element) + 1};
  }

  CRDT_EFFECTOR void apply(const Toggle &toggle) {
    unsigned &known = lengths_[toggle.element];
    known = std::max(known, toggle.length);
  }

  CRDT_QUERY bool contains(const E &element) const { return length(element) % 2 == 1; }

private:
  unsigned length(const E &element) const {
    const auto found = lengths_.find(element);
    return found == lengths_.end() ? 0 : found->second;
  }

  std::map<E, unsigned> lengths_;
};

} // namespace op_based
