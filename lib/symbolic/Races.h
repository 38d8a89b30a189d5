// Whether the operands of an Op::Operands give the same in any order.
//
// They are run from the left. If none of them changes what another touches, every order does the same;
// otherwise that is a gap. Places are compared without their keys, which errs on the safe side.
#pragma once

#include "ir/Node.h"
#include "symbolic/Memory.h"

namespace crdt::symbolic {

class Machine;

class Races {
public:
  enum class Use : std::uint8_t {
    Read,
    Write,
    Search,   ///< Of which elements a container has, and not of what they hold.
    Subscript ///< May add a blank element. Two of these commute.
  };

  explicit Races(Machine &machine) : machine(machine) {}

  void run(const ir::Node &operands);
  void touch(const Place &place, Use use);
  /// Says how a container operation uses its container.
  void touch(const Place &container, const ir::Node &operation);

  struct Touch {
    const Place *place = nullptr;
    Use use = Use::Read;
    bool operator==(const Touch &) const = default;
  };
  struct Group {
    const ir::Node *node = nullptr;
    unsigned firstCell = 0; ///< Later cells are known to one operand only.
    std::vector<Touch> earlier, current;
  };
  std::vector<Group> open;

private:
  bool writesSharedField(const Touch &touch) const;

  Machine &machine;
};

} // namespace crdt::symbolic
