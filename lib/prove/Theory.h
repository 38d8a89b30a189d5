#pragma once

#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

/// One reading of a class's arithmetic and sequences, and all that has been worked out under it.
class Theory {
  std::unique_ptr<symbolic::Summaries> ownSummaries; ///< Null for a part of a class.

public:
  Theory(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver,
         symbolic::Vocabulary::Settings settings)
      : ownSummaries(std::make_unique<symbolic::Summaries>(checked, terms, solver, std::move(settings))),
        summaries(*ownSummaries) {}
  explicit Theory(symbolic::Summaries &part) : summaries(part) {}

  /// Tries to prove convergence, or else that `invariant` is kept, in each slice and with ever wider guesses.
  /// Leaves in `best` the first proof, or else the obstacle in the likeliest slice.
  void search(Proof &best, const Discipline &discipline, GuessBreadth widest,
              std::optional<unsigned> invariant = std::nullopt);

  symbolic::Summaries &summaries;
  Replicas replicas{summaries};
  Inference inference{replicas};
  SameAnswers answers{replicas};
};

} // namespace crdt::prove
