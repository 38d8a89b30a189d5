// RGA for text. Each character hangs below the one that it was typed after, and later siblings come first.
#include <crdt/annotations.h>

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

namespace op_based {

class CRDT_TYPE(cc) RGAText {
public:
  using Id = std::uint64_t;
  static constexpr Id start = 0;

  struct Insert {
    Id anchor, id;
    char character;
  };
  struct Erase {
    Id id;
  };

  CRDT_OPERATION std::optional<Insert> insertAfter(Id anchor, char character, CRDT_CLOCK Id id) const {
    if (anchor != start && atoms_.count(anchor) == 0) return std::nullopt;
    return Insert{anchor, id, character};
  }

  CRDT_OPERATION std::optional<Erase> erase(Id id) const {
    if (atoms_.count(id) == 0) return std::nullopt;
    return Erase{id};
  }

  CRDT_EFFECTOR void apply(const Insert &message) {
    atoms_.emplace(message.id, Atom{message.character, true});
    children_[message.anchor].insert(message.id);
  }

  CRDT_EFFECTOR void apply(const Erase &message) { atoms_.at(message.id).visible = false; }

  CRDT_QUERY std::string text() const {
    std::string result;
    appendAfter(start, result);
    return result;
  }

private:
  struct Atom {
    char character;
    bool visible;
  };

  void appendAfter(Id anchor, std::string &result) const {
    const auto found = children_.find(anchor);
    if (found == children_.end()) return;
    for (Id child : found->second) {
      const Atom &atom = atoms_.at(child);
      if (atom.visible) result += atom.character;
      appendAfter(child, result);
    }
  }

  std::map<Id, Atom> atoms_;
  std::map<Id, std::set<Id, std::greater<>>> children_;
};

} // namespace op_based
