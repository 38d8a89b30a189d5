// RGA with its characters in the order of the text. A new character goes after its anchor, and past all that
// are newer than it: those were typed concurrently at the same place, or after such a character.
#include <crdt/annotations.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <vector>

namespace op_based {

class CRDT_TYPE(cc) RGAArray {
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

  CRDT_OPERATION Insert insert(std::size_t index, char character, CRDT_CLOCK Id id) const {
    return {index == 0 ? start : visibleAt(index - 1).value_or(start), id, character};
  }

  CRDT_OPERATION std::optional<Erase> erase(std::size_t index) const {
    if (const std::optional<Id> id = visibleAt(index)) return Erase{*id};
    return std::nullopt;
  }

  CRDT_EFFECTOR void apply(const Insert &message) {
    auto place = message.anchor == start ? atoms_.begin() : std::next(find(message.anchor));
    while (place != atoms_.end() && place->id > message.id) ++place;
    atoms_.insert(place, {message.id, message.character, true});
  }

  CRDT_EFFECTOR void apply(const Erase &message) { find(message.id)->visible = false; }

  CRDT_QUERY std::string text() const {
    std::string result;
    for (const Atom &atom : atoms_)
      if (atom.visible) result += atom.character;
    return result;
  }

private:
  struct Atom {
    Id id;
    char character;
    bool visible;
  };

  std::vector<Atom>::iterator find(Id id) {
    return std::find_if(atoms_.begin(), atoms_.end(), [id](const Atom &atom) { return atom.id == id; });
  }

  std::optional<Id> visibleAt(std::size_t index) const {
    for (const Atom &atom : atoms_)
      if (atom.visible && index-- == 0) return atom.id;
    return std::nullopt;
  }

  std::vector<Atom> atoms_;
};

} // namespace op_based
