// Runs the operands of an Op::Operands in either of the orders that compilers use.
//
// They are first run from the left. If none of them changes what another touches, every order does the same.
// Otherwise they are run again, both ways, under a choice on which a proof must not depend. Places are
// compared without their keys, which errs on the safe side.
#pragma once

#include "ir/Node.h"
#include "symbolic/value/Memory.h"

#include <set>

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

  void run(const ir::Node &group);
  void touch(const Place &place, Use use);
  /// Says how a container operation uses its container.
  void touch(const Place &container, const ir::Node &operation);

  struct Touch {
    const Place *place = nullptr;
    Use use = Use::Read;
    bool operator==(const Touch &) const = default;
  };
  struct Trial {
    unsigned firstCell = 0; ///< Later cells are known to one operand only.
    std::vector<Touch> earlier, current;
    bool hasRace = false;
  };
  std::vector<Trial> trials;

private:
  /// Runs them from the left, and says whether that stands for every order.
  bool areIndependent(const ir::Node &group);

  Machine &machine;
  std::set<const ir::Node *> racing; ///< These need no second trial, which would multiply with nesting.
};

} // namespace crdt::symbolic
