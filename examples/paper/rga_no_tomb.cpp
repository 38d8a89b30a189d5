// RGA-No-Tomb: RGA that really erases. An insertion then races the removal of its anchor, so the two must be
// synchronised. The anchor is only read: it takes CRDT_KEY to make their write sets meet.
#include <crdt/annotations.h>

#include <map>
#include <optional>

template <class E> class CRDT_TYPE(psi_rb) CRDT_SYNC(addRight, remove) RGANoTomb {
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
    if (!isAnchor(anchor)) return std::nullopt;
    return AddRight{id, {anchor, value}};
  }

  CRDT_OPERATION std::optional<Remove> remove(CRDT_KEY Id id) const {
    if (nodes_.count(id) == 0) return std::nullopt;
    return Remove{id};
  }

  CRDT_EFFECTOR void apply(const AddRight &message) {
    if (isAnchor(message.node.anchor)) nodes_.emplace(message.id, message.node);
  }

  CRDT_EFFECTOR void apply(const Remove &message) { nodes_.erase(message.id); }

  CRDT_QUERY std::optional<Node> find(Id id) const {
    if (const auto found = nodes_.find(id); found != nodes_.end()) return found->second;
    return std::nullopt;
  }

private:
  bool isAnchor(Id id) const { return id == root || nodes_.count(id) != 0; }

  std::map<Id, Node> nodes_;
};
