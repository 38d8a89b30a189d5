// Logoot: text sorted by positions from a dense order, so there is always room between two neighbours, and
// no need for tombstones. A position can be used again once erased; the serial tells its uses apart.
#include <crdt/annotations.h>

#include <cstddef>
#include <iterator>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace op_based {

class CRDT_TYPE(cc) Logoot {
public:
  using Step = std::pair<int, int>; // digit, replica
  using Position = std::vector<Step>;
  using Id = std::pair<Position, int>; // position, serial

  struct Insert {
    Id id;
    char character;
  };
  struct Erase {
    Id id;
  };

  explicit Logoot(CRDT_REPLICA_ID int self) : self_(self) {}

  CRDT_OPERATION Insert insert(std::size_t index, char character, CRDT_FRESH int serial) const {
    CRDT_REQUIRE(index <= atoms_.size());
    const Position left = index == 0 ? Position{} : idAt(index - 1).first;
    const Position right = index == atoms_.size() ? Position{} : idAt(index).first;
    return {{between(left, right), serial}, character};
  }

  CRDT_OPERATION Erase erase(std::size_t index) const {
    CRDT_REQUIRE(index < atoms_.size());
    return {idAt(index)};
  }

  CRDT_EFFECTOR void apply(const Insert &message) { atoms_.emplace(message.id, message.character); }
  CRDT_EFFECTOR void apply(const Erase &message) { atoms_.erase(message.id); }

  CRDT_QUERY std::string text() const {
    std::string result;
    for (const auto &atom : atoms_) result.push_back(atom.second);
    return result;
  }

private:
  static constexpr int base = 256;

  const Id &idAt(std::size_t index) const {
    return std::next(atoms_.begin(), static_cast<long>(index))->first;
  }

  /// An empty `left` is the start of the text, and an empty `right` its end.
  Position between(const Position &left, const Position &right) const {
    Position position;
    bool alongRight = true;
    for (std::size_t depth = 0;; ++depth) {
      alongRight = alongRight && depth < right.size();
      const Step low = depth < left.size() ? left[depth] : Step{0, 0};
      const int high = alongRight ? right[depth].first : base;
      if (low.first + 1 < high) {
        position.emplace_back(low.first + 1, self_);
        return position;
      }
      position.push_back(low);
      alongRight = alongRight && low == right[depth];
    }
  }

  CRDT_LOCAL int self_;
  std::map<Id, char> atoms_;
};

} // namespace op_based
