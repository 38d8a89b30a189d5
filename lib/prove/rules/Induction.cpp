// The rule for a declared invariant or a postcondition: induction over executions.
//
// The invariant joins the guessed facts. Those that survive hold after construction and are kept by every
// call and delivery, so they hold in every reachable state. That takes summaries which say all that happens,
// so no method may reach a gap. What only holds of a class that converges is assumed once that has been
// proved. A postcondition holds if its call meets it in every state of which those facts are true.
#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

bool ProofAttempt::startInduction(Ledger &ledger) {
  if (!ledger.requireCallable()) return false;
  ledger.proof.rules = {Proof::Rule::Induction};
  // The induction is over what summaries say, so they must say all that happens.
  mayAssumeConvergence = converges().proved();
  return mayAssumeConvergence || requireSafe(ledger);
}

bool ProofAttempt::requireFactsHold(Ledger &ledger) {
  Ledger trial(replicas);
  mayAssumeConvergence = false;
  if (trial.requireCallable() && requireSafe(trial)) return true;
  mayAssumeConvergence = true;
  return startInduction(ledger);
}

Proof ProofAttempt::ensures(unsigned index, const Episode &breaches) {
  Ledger ledger(replicas);
  if (!startInduction(ledger)) return ledger.proof;
  SourceCall call = replicas.call(index, replicas.party("source"), "source");
  const Summary summary{.arguments = replicas.summaryOf(*call.method).arguments,
                        .effect = breaches.effect(replicas.summaries.generic.leaves)};
  call.effect = replicas.summaries.apply(summary, call.source.state, call.arguments);
  if (!requireModelled(ledger, call)) return ledger.proof;
  if (const Facts *facts = invariantsAt(ledger.strength)) ledger.proof.invariants = facts->describe();
  return ledger.proof;
}

Proof ProofAttempt::keeps(unsigned invariant) {
  const ir::Method &method = replicas.checked.invariants[invariant];
  Ledger ledger(replicas);
  if (!startInduction(ledger)) return ledger.proof;

  std::optional<std::string> breaker;
  for (const bool fromConvergence : {false, true}) {
    if (fromConvergence && !mayAssumeConvergence) break;
    const std::shared_ptr<Facts> facts = inferInvariants(fromConvergence);
    breaker = facts->whatBreaks(invariant);
    if (breaker) continue;
    if (breadth != GuessBreadth::Declared) ledger.proof.invariants = facts->describe();
    return ledger.proof;
  }

  const Effect &effect = replicas.summaryOf(method).effect;
  const symbolic::Choice *choice = replicas.summaries.choiceIn(effect.result);
  ledger.proof.obstacle = {
      Obstacle::Kind::InvariantKept, "", {method.name, breaker.value_or("")}, method.location};
  if (choice && choice->kind == symbolic::Choice::Kind::Approximation)
    ledger.proof.obstacle = replicas.gapAt(choice->site);
  if (!effect.gaps.empty()) ledger.proof.obstacle = replicas.gapAt(effect.gaps.front().site);
  return ledger.proof;
}

} // namespace crdt::prove
