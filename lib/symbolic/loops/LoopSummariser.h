#pragma once

#include "symbolic/exec/Evaluator.h"
#include "symbolic/loops/LoopInvariants.h"
#include "symbolic/loops/LoopSummary.h"

namespace crdt::symbolic {

/// Runs a loop, for any number of iterations.
///
/// It finds the cursor that drives the loop: an iterator or a counter that each iteration moves one step, or
/// two iterators that walk sorted containers side by side. It runs the body once, with the cursor at a
/// generic key and all else that the body changes unknown, and leaves it to Folds to add the iterations up.
/// The first iteration that leaves early is the one at the first such key. Nothing here depends on how the
/// loop is spelled.
class LoopSummariser final : public LoopRunner {
public:
  void run(Evaluator &evaluator, const ir::Node &loop) override;

  /// One for each time that a loop was run, but for the runs in an enclosing loop's abandoned attempts.
  std::vector<LoopSummary> summaries;

private:
  LoopInvariants invariants;
  unsigned depth = 0; ///< How many loops are being run.
};

} // namespace crdt::symbolic
