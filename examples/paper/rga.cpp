// RGA: a list kept as a tree of insertions. A removed node stays behind, so that it can still serve as the
// anchor of a concurrent insertion. It needs causal delivery: a node must not overtake its anchor.
#include <crdt/annotations.h>

#include <map>
#include <optional>
#include <set>

template <class E> class CRDT_TYPE(cc) CRDT_SYNC(addRight, remove) RGA {
public:
  using Id = long;
  static constexpr Id root = 0;

  struct Node {
    Id anchor;
    E value;
  };
  struct AddRight {
    Id id;
    Node node;
  };
  struct Remove {
    Id id;
  };

  CRDT_OPERATION std::optional<AddRight> addRight(CRDT_KEY Id anchor, const E &value,
                                                  CRDT_KEY CRDT_CLOCK Id id) const {
    if (!isAnchor(anchor) || removed_.count(anchor) != 0) return std::nullopt;
    return AddRight{id, {anchor, value}};
  }

  CRDT_OPERATION std::optional<Remove> remove(CRDT_KEY Id id) const {
    if (nodes_.count(id) == 0) return std::nullopt;
    return Remove{id};
  }

  CRDT_EFFECTOR void apply(const AddRight &message) {
    if (isAnchor(message.node.anchor)) nodes_.emplace(message.id, message.node);
  }

  CRDT_EFFECTOR void apply(const Remove &message) { removed_.insert(message.id); }

  CRDT_QUERY std::optional<Node> find(Id id) const {
    const auto found = nodes_.find(id);
    if (found == nodes_.end() || removed_.count(id) != 0) return std::nullopt;
    return found->second;
  }

private:
  bool isAnchor(Id id) const { return id == root || nodes_.count(id) != 0; }

  std::map<Id, Node> nodes_;
  std::set<Id> removed_;
};
