// One generic iteration of a loop.
#pragma once

#include "symbolic/exec/Machine.h"
#include "symbolic/loops/Folds.h"

#include <set>

namespace crdt::symbolic {

/// A leaf of a cell.
using Spot = std::pair<unsigned, unsigned>;

/// Runs a loop's body from a state in which all that it changes is unknown.
class Iteration {
public:
  /// Notes the machine's state as the loop's entry.
  Iteration(Machine &machine, const ir::Node &loop);

  /// Puts the machine back at the entry.
  void rewind();
  void runBody() { machine.evaluate(*loop.operands[0]); }
  /// Adds the leaves in which the machine's flow differs from `start` to `changed`. False if all were there.
  bool noteChanges(const Flow &start);

  /// Runs `step` from the entry, with every changed leaf unknown, until it changes no others. The leaves in
  /// `cursors` are left to `step`. Leaves the machine after the last run, and is false if `step` is.
  bool runGeneric(const std::set<Spot> &cursors, llvm::function_ref<bool()> step);
  /// What the last run did to each unknown leaf.
  std::vector<Carried> carried() const;

  Term leaf(const Flow &flow, Spot spot) const {
    return machine.memory.leavesOf(flow, spot.first)[spot.second];
  }
  TermList leaves(const Flow &flow, Spot first, std::size_t count) const {
    return TermSpan(machine.memory.leavesOf(flow, first.first)).slice(first.second, count).vec();
  }
  /// Sets consecutive leaves in the machine's flow.
  void put(Spot first, TermSpan value) const {
    for (Term term : value) machine.memory.setLeaf(machine.flow, first.first, first.second++, term);
  }
  const Leaf &describe(Spot spot) const {
    return machine.memory.cell(spot.first).root->layout->leaves[spot.second];
  }
  /// The conditions of a path from within the loop, less the first `skipped`.
  TermSpan pathWithin(const Flow &flow, std::size_t skipped = 0) const;
  /// Whether a cell outlives an iteration.
  bool persists(unsigned cell) const;

  Machine &machine;
  const ir::Node &loop;
  const Flow entry;
  const std::size_t firstEscape;
  /// For a Shape leaf, with the shapes that it may take; a null one if they are not known.
  std::map<Spot, TermList> changed;

private:
  struct Havoc {
    Spot spot;
    const smt::Symbol *symbol = nullptr;
    Term value;
  };

  unsigned cellsAtEntry;
  std::set<unsigned> ownSlots;
  std::vector<Havoc> havocs;
};

/// `shape`, in a form that shows that it is one of `shapes`.
Term asOneOf(Term shape, TermSpan shapes);

} // namespace crdt::symbolic
