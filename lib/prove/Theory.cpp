#include "prove/Theory.h"

#include "prove/Slicing.h"

namespace crdt::prove {

void Theory::search(Proof &best, const Discipline &discipline, GuessBreadth widest,
                    std::optional<unsigned> invariant) {
  const auto makeAttempt =
      replicas.checked.style == ir::Style::Operation ? attemptByCommutation : attemptBySemilattice;
  std::vector<unsigned> extra;
  if (invariant) {
    const Summary &summary = replicas.summaryOf(replicas.checked.invariants[*invariant]);
    extra = summaries.leavesIn(summary, summary.effect.result);
  }
  std::vector<Slice> slices = candidateSlices(replicas, answers, extra);
  for (const GuessBreadth breadth : {GuessBreadth::Declared, GuessBreadth::Usual, GuessBreadth::Wide}) {
    for (std::size_t index = 0; index < slices.size(); ++index) {
      // The costly guesses are about laws, and seldom show that code with no model is out of reach.
      const bool isUnmodelled = best.obstacle && best.obstacle->kind == Obstacle::Kind::Unsupported;
      if (breadth == GuessBreadth::Wide && (isUnmodelled || !inference.canWiden())) return;
      const auto attempt = makeAttempt({inference, answers, discipline, slices[index], breadth});
      Proof proof = invariant ? attempt->keeps(*invariant) : attempt->converges();
      if (proof.proved() || index == 0) best = std::move(proof);
      if (best.proved()) return;
      if (index > 0 || breadth != GuessBreadth::Declared) continue;
      if (Slice lenient = withoutZeroEntries(replicas, answers, slices.front()); lenient != slices.front())
        slices.push_back(std::move(lenient));
    }
    if (breadth == widest) return;
  }
}

} // namespace crdt::prove
