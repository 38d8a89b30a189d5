// One generic iteration of a loop.
#pragma once

#include "symbolic/exec/Evaluator.h"
#include "symbolic/loops/Folds.h"

#include <set>

namespace crdt::symbolic {

/// A cell, and the number of one of its leaves.
using Spot = std::pair<unsigned, unsigned>;

/// Runs a loop's body from a state in which all that it changes is unknown.
class Iteration {
public:
  /// Notes the evaluator's state as the loop's entry.
  Iteration(Evaluator &evaluator, const ir::Node &loop, std::vector<LoopSummary> &summaries);

  /// Puts the evaluator back at the entry, and drops the summaries of the inner loops run since.
  void rewind();
  void runBody() { evaluator.evaluate(*loop.operands[0]); }
  /// After an iteration that is known to leave the loop, drops the paths on which it seems to go on. False if
  /// it took no exit.
  bool leaveOnAllPaths();
  /// Adds the leaves in which the evaluator's flow differs from `start` to `changed`. False if all were
  /// there.
  bool noteChanges(const Flow &start);

  /// Runs `step` from the entry, with every changed leaf unknown, until it changes no others. The leaves in
  /// `cursors` are left to `step`. Leaves the evaluator after the last run, and is false if `step` is.
  bool runGeneric(const std::set<Spot> &cursors, llvm::function_ref<bool()> step);
  /// What the last run did to each unknown leaf.
  std::vector<Carried> carried() const;

  Term leaf(const Flow &flow, Spot spot) const {
    return paths.memory.leavesOf(flow, spot.first)[spot.second];
  }
  TermList leaves(const Flow &flow, Spot first, std::size_t count) const {
    return TermSpan(paths.memory.leavesOf(flow, first.first)).slice(first.second, count).vec();
  }
  /// Sets consecutive leaves in the evaluator's flow.
  void put(Spot first, TermSpan value) const {
    for (Term term : value) paths.setLeaf(first.first, first.second++, term);
  }
  const Leaf &describe(Spot spot) const {
    return paths.memory.cell(spot.first).root->layout->leaves[spot.second];
  }
  /// The conditions of a path from within the loop, less the first `skipped`.
  TermSpan pathWithin(const Flow &flow, std::size_t skipped = 0) const;
  /// Whether a cell outlives an iteration.
  bool persists(unsigned cell) const;
  /// Whether a cell holds the evaluator's own flags, and no variable of the code.
  bool isNote(unsigned cell) const {
    return paths.memory.cell(cell).life == Memory::Life::Ghost || paths.memory.cell(cell).owner != cell;
  }

  Evaluator &evaluator;
  Paths &paths;
  const ir::Node &loop;
  const Flow entry;
  const std::size_t firstEscape;
  const unsigned firstSymbol = evaluator.terms.nextSymbolId(); ///< Later symbols were made within the loop.
  /// The leaves that the body changes. A Shape leaf comes with the shapes that it may take, among which a
  /// null term stands for those that are not known.
  std::map<Spot, TermList> changed;

private:
  struct Havoc {
    Spot spot;
    const smt::Symbol *symbol = nullptr;
    Term value;
  };

  std::vector<LoopSummary> &summaries;
  std::size_t summariesAtEntry;
  unsigned cellsAtEntry;
  std::set<unsigned> ownSlots;
  std::vector<Havoc> havocs;
};

/// `shape`, in a form that shows that it is one of `shapes`.
Term asOneOf(Term shape, TermSpan shapes);

} // namespace crdt::symbolic
