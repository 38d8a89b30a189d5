#include "prove/Theory.h"

#include "prove/FlaggedFields.h"
#include "prove/Guide.h"
#include "prove/Slicing.h"
#include "prove/life/Postconditions.h"
#include "prove/models/ModelProof.h"
#include "prove/rules/StableCollection.h"

#include <llvm/Support/ErrorHandling.h>

namespace crdt::prove {

Proof Theory::prove(ProofAttempt &attempt, const Goal &goal) {
  // A collector takes a message as it was made at one replica, and as it was decoded at the others.
  if (goal.ofCollectors && reduction->altersMessages)
    return {Obstacle{Obstacle::Kind::CollectionIsUnseen,
                     "",
                     {written.checked.collectors.front().method.name},
                     written.checked.collectors.front().method.location}};
  if (goal.ofCollectors) return stableCollectionIsUnseen(attempt, written, goal.property);
  if (!goal.property) return attempt.converges();
  switch (goal.property->kind) {
  case ir::Property::Kind::Invariant: return attempt.keeps(goal.property->index);
  case ir::Property::Kind::Postcondition: {
    const ir::Postcondition &postcondition = written.checked.postconditions[goal.property->index];
    return attempt.ensures(postcondition.call, breachesOf(written, postcondition));
  }
  case ir::Property::Kind::Model: {
    const Proof convergence = attempt.converges();
    return convergence.proved() ? followsModel(attempt, written) : convergence;
  }
  }
  llvm_unreachable("not a kind of property");
}

void Theory::search(Proof &best, const Discipline &discipline, GuessBreadth widest, const Goal &goal) {
  const auto makeAttempt =
      replicas.checked.style == ir::Style::Operation ? attemptByCommutation : attemptBySemilattice;
  std::vector<unsigned> extra;
  if (goal.property && goal.property->kind == ir::Property::Kind::Invariant) {
    const Summary &summary = replicas.summaryOf(replicas.checked.invariants[goal.property->index]);
    extra = summaries.leavesIn(summary, summary.effect.result);
  }
  std::vector<Slice> slices = candidateSlices(replicas, answers, extra);
  for (const GuessBreadth breadth : {GuessBreadth::Declared, GuessBreadth::Usual, GuessBreadth::Wide}) {
    for (std::size_t index = 0; index < slices.size(); ++index) {
      // The costly guesses are about laws, and seldom show that code with no model is out of reach.
      const bool isUnmodelled = best.obstacle && best.obstacle->kind == Obstacle::Kind::Unsupported;
      if (breadth == GuessBreadth::Wide && (isUnmodelled || !inference.canWiden())) return;
      const auto attempt = [&] {
        return prove(*makeAttempt({inference, answers, discipline, slices[index], breadth}), goal);
      };
      Proof proof = guide ? guide->follow(*this, {discipline, goal, breadth, index}, attempt) : attempt();
      if (proof.proved() || index == 0) best = std::move(proof);
      if (best.proved()) return;
      if (index > 0 || breadth != GuessBreadth::Declared) continue;
      if (Slice lenient = withoutZeroEntries(replicas, answers, slices.front()); lenient != slices.front())
        slices.push_back(std::move(lenient));
      llvm::append_range(slices, withoutRemains(replicas, answers, slices.front()));
    }
    if (breadth == widest) return;
  }
}

} // namespace crdt::prove
