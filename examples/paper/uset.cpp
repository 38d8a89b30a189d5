// USet: adds only what its source lacks, and removes only what its source has. Synchronising the adds is
// not enough: a second remove can still race an add that follows the first.
#include <crdt/annotations.h>

#include <optional>
#include <set>

template <class E> class CRDT_TYPE(psi) CRDT_SYNC(add, add) USet {
public:
  struct Add {
    E element;
  };
  struct Remove {
    E element;
  };

  CRDT_OPERATION std::optional<Add> add(const E &element) const {
    if (contains(element)) return std::nullopt;
    return Add{element};
  }

  CRDT_OPERATION std::optional<Remove> remove(const E &element) const {
    if (!contains(element)) return std::nullopt;
    return Remove{element};
  }

  CRDT_EFFECTOR void apply(const Add &message) { elements_.insert(message.element); }
  CRDT_EFFECTOR void apply(const Remove &message) { elements_.erase(message.element); }

  CRDT_QUERY bool contains(const E &element) const { return elements_.find(element) != elements_.end(); }

private:
  std::set<E> elements_;
};
