// Runs the operands of an Op::Operands in either of the orders that compilers use.
//
// The operands are first run from the left. If none of them changes what another touches, every order does
// the same. Otherwise they are run again, both ways, under a choice on which a proof must not depend. Places
// are compared without their keys, which errs on the safe side.
#pragma once

#include "symbolic/exec/Choices.h"
#include "symbolic/exec/Paths.h"

#include <set>

namespace crdt::symbolic {

class Races {
public:
  enum class Use : std::uint8_t {
    Read,
    Write,
    Search,   ///< Reads which elements a container has, but not what they hold.
    Subscript ///< May add a blank element. Two of these commute.
  };

  using Evaluate = llvm::function_ref<void(const ir::Node &)>;

  Races(Paths &paths, Choices &choices) : paths(paths), choices(choices) {}

  void run(const ir::Node &group, Evaluate evaluate);
  void touch(const Place &place, Use use);
  /// Says how a container operation uses its container.
  void touch(const Place &container, const ir::Node &operation);

  struct Touch {
    const Place *place = nullptr;
    Use use = Use::Read;
    bool operator==(const Touch &) const = default;
  };
  struct TrialRun {
    unsigned firstCell = 0; ///< Later cells are known to one operand only.
    std::vector<Touch> earlier, current;
    bool hasRace = false;
  };
  std::vector<TrialRun> trials; ///< One for each group of operands that is being run from the left.

private:
  /// Runs the operands from the left, and says whether that stands for every order.
  bool areIndependent(const ir::Node &group, Evaluate evaluate);

  Paths &paths;
  Choices &choices;
  /// Groups that are known to race. They need no second trial, which would multiply with nesting.
  std::set<const ir::Node *> racing;
};

} // namespace crdt::symbolic
