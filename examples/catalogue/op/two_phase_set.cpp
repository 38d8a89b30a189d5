// Two-phase set: an element that was removed never comes back.
#include <crdt/annotations.h>

#include <optional>
#include <set>

namespace op_based {

template <class E> class CRDT_TYPE(ec) CRDT_AT_LEAST_ONCE TwoPhaseSet {
public:
  struct Add {
    E element;
  };
  struct Remove {
    E element;
  };

  CRDT_OPERATION Add add(const E &element) const { return {element}; }

  CRDT_OPERATION std::optional<Remove> remove(const E &element) const {
    if (!contains(element)) return std::nullopt;
    return Remove{element};
  }

  CRDT_EFFECTOR void apply(const Add &message) {
    if (tombstones_.count(message.element) == 0) live_.insert(message.element);
  }

  CRDT_EFFECTOR void apply(const Remove &message) {
    live_.erase(message.element);
    tombstones_.insert(message.element);
  }

  CRDT_QUERY bool contains(const E &element) const { return live_.count(element) != 0; }

private:
  std::set<E> live_, tombstones_;
};

} // namespace op_based
