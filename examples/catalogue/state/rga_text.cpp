// RGA for text, as a tree that only grows. Of the characters typed after one anchor, later ones come first.
#include <crdt/annotations.h>

#include <cstdint>
#include <map>
#include <set>
#include <string>

namespace state_based {

class CRDT_TYPE(ec) RGAText {
public:
  using Id = std::uint64_t;
  static constexpr Id start = 0;

  CRDT_UPDATE void insertAfter(Id anchor, char character, CRDT_CLOCK Id id) {
    CRDT_REQUIRE(anchor == start || atoms_.count(anchor) != 0);
    atoms_.emplace(id, Atom{anchor, character});
  }

  CRDT_UPDATE void erase(Id id) {
    if (atoms_.count(id) != 0) erased_.insert(id);
  }

  CRDT_MERGE void merge(const RGAText &other) {
    atoms_.insert(other.atoms_.begin(), other.atoms_.end());
    erased_.insert(other.erased_.begin(), other.erased_.end());
  }

  CRDT_QUERY std::string text() const { return textAfter(start); }

private:
  struct Atom {
    Id anchor;
    char character;
  };

  std::string textAfter(Id anchor) const {
    std::string result;
    for (auto atom = atoms_.rbegin(); atom != atoms_.rend(); ++atom) {
      if (atom->second.anchor != anchor) continue;
      if (erased_.count(atom->first) == 0) result += atom->second.character;
      result += textAfter(atom->first);
    }
    return result;
  }

  std::map<Id, Atom> atoms_;
  std::set<Id> erased_;
};

} // namespace state_based
