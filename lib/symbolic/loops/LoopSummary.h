// What the evaluator made of a loop, for `--dump-summaries`. No proof reads it.
#pragma once

#include "symbolic/value/Memory.h"

#include <vector>

namespace crdt::symbolic {

/// What decides how often a loop runs.
enum class LoopDriver : std::uint8_t {
  KnownCount,   ///< The number of iterations is known, and each is run.
  Walk,         ///< An iterator walks a container.
  SideBySide,   ///< Two iterators walk sorted containers together.
  Counter,      ///< An integer moves by one towards a bound.
  Trimming,     ///< It erases the first or the last element until the size is within a bound.
  Approximated, ///< Nothing does, and all that the loop changes becomes unknown.
  Unrolled,     ///< Nothing does, and the first few iterations are run.
  Measure,      ///< Nothing does, but each iteration brings the end nearer, and invariants describe it.
  Releases,     ///< It goes on for as long as a map holds one number after another.
  Bisection,    ///< Two indices close in on a place in a sorted sequence.
};

/// How the iterations of a loop add up for one leaf.
enum class ClosedForm : std::uint8_t {
  Pointwise,   ///< Each iteration writes only at its own key.
  Flag,        ///< Iterations only set the leaf, or only clear it.
  Sum,         ///< Each iteration adds to the leaf.
  LastWritten, ///< Iterations overwrite the leaf.
  Best,        ///< An iteration replaces values that it beats.
  BestFew,     ///< Each iteration adds a key to a set, and keeps only the best few.
  Appended,    ///< Iterations append to the sequence.
  InStep,      ///< The leaf moves by one in each iteration.
  Union,       ///< Iterations only set bits of the leaf.
  Hash,        ///< Each iteration scrambles the leaf.
  Unknown,     ///< No form fits.
  Invariants,  ///< No form fits, but inferred invariants describe the leaf.
  Unchanged,   ///< Iterations write what the leaf holds already.
  Maxima,      ///< Each iteration adds a key to a set, and keeps only the maximal ones.
};

/// A leaf of a variable. Unlike a Place, it outlives the run.
struct VariableLeaf {
  llvm::StringRef variable;       ///< Empty for the replica's state and for a temporary.
  const Layout *layout = nullptr; ///< The layout of the whole variable.
  unsigned leaf = 0;
};

struct LoopSummary {
  struct Change {
    VariableLeaf changed;
    ClosedForm form = ClosedForm::Unknown;
  };

  ir::Position position;
  LoopDriver driver = LoopDriver::KnownCount;
  std::vector<VariableLeaf> drivenBy; ///< The counter, or the first leaf of each container that is walked.
  bool mayLeaveEarly = false;
  std::vector<Change> changes;
};

} // namespace crdt::symbolic
