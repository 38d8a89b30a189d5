// Simple-Set: a plain set. An add and a remove of one element do not commute, so they must be synchronised.
#include <crdt/annotations.h>

#include <set>

template <class E> class CRDT_TYPE(psi_rb) CRDT_SYNC(add, remove) SimpleSet {
public:
  struct Add {
    E element;
  };
  struct Remove {
    E element;
  };

  CRDT_OPERATION Add add(const E &element) const { return {element}; }
  CRDT_OPERATION Remove remove(const E &element) const { return {element}; }

  CRDT_EFFECTOR void apply(const Add &message) { elements_.insert(message.element); }
  CRDT_EFFECTOR void apply(const Remove &message) { elements_.erase(message.element); }

  CRDT_QUERY bool contains(const E &element) const { return elements_.count(element) != 0; }

private:
  std::set<E> elements_;
};
