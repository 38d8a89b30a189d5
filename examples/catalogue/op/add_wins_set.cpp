// Add-wins set without tombstones, which makes its own tags from its id and a counter.
#include "../dot.h"
#include "../plain.h"

#include <crdt/annotations.h>

#include <cstdint>
#include <map>
#include <optional>
#include <set>

namespace op_based {

template <class E> class CRDT_TYPE(cc) CRDT_MODEL(plain::Set<E>) CRDT_WINS(add, remove) AddWinsSet {
public:
  struct Add {
    E element;
    Dot dot;
  };
  struct Remove {
    E element;
    std::set<Dot> seen;
  };

  explicit AddWinsSet(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_OPERATION Add add(const E &element) { return {element, {self_, ++adds_}}; }

  CRDT_OPERATION std::optional<Remove> remove(const E &element) const {
    const auto found = dots_.find(element);
    if (found == dots_.end()) return std::nullopt;
    return Remove{element, found->second};
  }

  CRDT_EFFECTOR void apply(const Add &message) { dots_[message.element].insert(message.dot); }

  CRDT_EFFECTOR void apply(const Remove &message) {
    const auto found = dots_.find(message.element);
    if (found == dots_.end()) return;
    for (const Dot &dot : message.seen) found->second.erase(dot);
    if (found->second.empty()) dots_.erase(found);
  }

  CRDT_QUERY bool contains(const E &element) const { return dots_.count(element) != 0; }

private:
  CRDT_LOCAL int self_;
  CRDT_LOCAL std::uint64_t adds_ = 0;
  std::map<E, std::set<Dot>> dots_;
};

} // namespace op_based
