// Fugue: each character is a left or a right child of another, and the text is the tree in order. Words that
// are typed concurrently at one place fall into separate subtrees, so their letters do not interleave.
#include <crdt/annotations.h>

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

namespace op_based {

class CRDT_TYPE(ec) FugueText {
public:
  using Id = long;
  static constexpr Id root = 0;
  enum class Side : bool { Left, Right };

  struct Insert {
    Id id, parent;
    Side side;
    char character;
  };
  struct Erase {
    Id id;
  };

  /// The new character is the right child of the one before it, or if that has one, the left child of the
  /// next.
  CRDT_OPERATION std::optional<Insert> insertAfter(Id previous, char character, CRDT_FRESH Id id) const {
    if (previous != root && characters_.count(previous) == 0) return std::nullopt;
    const auto right = children_.find({previous, Side::Right});
    if (right == children_.end()) return Insert{id, previous, Side::Right, character};
    return Insert{id, leftmostFrom(*right->second.begin()), Side::Left, character};
  }

  CRDT_OPERATION Erase erase(Id id) const { return {id}; }

  CRDT_EFFECTOR void apply(const Insert &message) {
    characters_[message.id] = message.character;
    children_[{message.parent, message.side}].insert(message.id);
  }

  CRDT_EFFECTOR void apply(const Erase &message) { erased_.insert(message.id); }

  CRDT_QUERY std::string text() const {
    std::string result;
    appendChildren(root, Side::Right, result);
    return result;
  }

private:
  Id leftmostFrom(Id id) const {
    for (auto left = children_.find({id, Side::Left}); left != children_.end();
         left = children_.find({id, Side::Left}))
      id = *left->second.begin();
    return id;
  }

  void appendChildren(Id parent, Side side, std::string &result) const {
    const auto found = children_.find({parent, side});
    if (found == children_.end()) return;
    for (const Id child : found->second) {
      appendChildren(child, Side::Left, result);
      if (erased_.count(child) == 0) result += characters_.at(child);
      appendChildren(child, Side::Right, result);
    }
  }

  std::map<Id, char> characters_;
  std::map<std::pair<Id, Side>, std::set<Id>> children_;
  std::set<Id> erased_;
};

} // namespace op_based
