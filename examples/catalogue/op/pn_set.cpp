// A set that counts: an element is in while its adds outnumber its removes.
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>
#include <unordered_map>

namespace op_based {

template <class E> class CRDT_TYPE(ec) PNSet {
public:
  struct Change {
    E element;
    int amount;
  };

  /// Also makes up for concurrent removes that took the count below zero.
  CRDT_OPERATION Change add(const E &element) const { return {element, std::max(1, 1 - count(element))}; }

  CRDT_OPERATION std::optional<Change> remove(const E &element) const {
    if (!contains(element)) return std::nullopt;
    return Change{element, -count(element)};
  }

  CRDT_EFFECTOR void apply(const Change &change) { counts_[change.element] += change.amount; }

  CRDT_QUERY bool contains(const E &element) const { return count(element) > 0; }

private:
  int count(const E &element) const { return counts_.count(element) != 0 ? counts_.at(element) : 0; }

  std::unordered_map<E, int> counts_;
};

} // namespace op_based
