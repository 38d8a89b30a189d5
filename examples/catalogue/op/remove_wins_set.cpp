// Remove-wins set: a remove leaves a veto, and an add lifts only the vetoes that its source had seen.
#include "../plain.h"

#include <crdt/annotations.h>

#include <map>
#include <set>

namespace op_based {

template <class E> class CRDT_TYPE(cc) CRDT_MODEL(plain::Set<E>) CRDT_WINS(remove, add) RemoveWinsSet {
public:
  struct Add {
    E element;
    std::set<int> lifted;
  };
  struct Remove {
    E element;
    int veto;
  };

  CRDT_OPERATION Add add(const E &element) const {
    const auto found = entries_.find(element);
    return {element, found == entries_.end() ? std::set<int>{} : found->second.vetoes};
  }

  CRDT_OPERATION Remove remove(const E &element, CRDT_FRESH int veto) const { return {element, veto}; }

  CRDT_EFFECTOR void apply(const Add &message) {
    Entry &entry = entries_[message.element];
    entry.added = true;
    for (int veto : message.lifted) entry.vetoes.erase(veto);
  }

  CRDT_EFFECTOR void apply(const Remove &message) { entries_[message.element].vetoes.insert(message.veto); }

  CRDT_QUERY bool contains(const E &element) const {
    const auto found = entries_.find(element);
    return found != entries_.end() && found->second.added && found->second.vetoes.empty();
  }

private:
  struct Entry {
    bool added = false;
    std::set<int> vetoes;
  };

  std::map<E, Entry> entries_;
};

} // namespace op_based
