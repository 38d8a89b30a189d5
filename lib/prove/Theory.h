#pragma once

#include "prove/life/Reduction.h"
#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

class Guide;

/// What a proof is to show.
struct Goal {
  std::optional<ir::Property> property; ///< With none, convergence.
  /// Only that the collectors which the core omits make no difference to that.
  bool ofCollectors = false;
};

/// One reading of a class's arithmetic and sequences, and all that has been worked out under it.
class Theory {
  std::unique_ptr<symbolic::Summaries> ownSummaries; ///< Null for a part of a class.

public:
  Theory(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver,
         symbolic::Vocabulary::Settings settings, Departures departures)
      : ownSummaries(std::make_unique<symbolic::Summaries>(checked, terms, solver, std::move(settings))),
        departures(departures), written(*ownSummaries),
        reduction(Reduction::isNeeded(checked, departures) ? std::make_unique<Reduction>(written, departures)
                                                           : nullptr) {}
  explicit Theory(symbolic::Summaries &part) : written(part) {}

  /// Tries to prove `goal` in each slice and with ever wider guesses. Leaves in `best` the first proof, or
  /// else the obstacle in the likeliest slice.
  void search(Proof &best, const Discipline &discipline, GuessBreadth widest, const Goal &goal = {});

  const Departures departures;
  symbolic::Summaries &written;               ///< Of the class as it is written.
  const std::unique_ptr<Reduction> reduction; ///< Null if the class is its own core.
  symbolic::Summaries &summaries = reduction ? reduction->summaries : written; ///< Of the core.
  Replicas replicas{summaries};
  Inference inference{replicas};
  SameAnswers answers{replicas};
  Guide *guide = nullptr; ///< If set, it may spare search() some attempts.

private:
  Proof prove(ProofAttempt &attempt, const Goal &goal);
};

} // namespace crdt::prove
