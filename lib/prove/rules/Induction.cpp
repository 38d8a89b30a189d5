// The rule for a declared invariant: induction over executions.
//
// The invariant joins the guessed facts. Those that survive hold after construction and are kept by every
// call and delivery, so they hold in every reachable state. That takes summaries which say all that happens,
// so no method may reach a gap. What only holds of a class that converges is assumed once that has been
// proved.
#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

Proof ProofAttempt::keeps(unsigned invariant) {
  const ir::Method &method = replicas.checked.invariants[invariant];
  Ledger ledger(replicas);
  if (!ledger.requireCallable()) return ledger.proof;
  ledger.proof.rules = {Proof::Rule::Induction};

  // The induction is over what summaries say, so they must say all that happens.
  const bool converging = converges().proved();
  mayAssumeConvergence = converging;
  if (!converging && !requireSafe(ledger)) return ledger.proof;

  std::optional<std::string> breaker;
  for (const bool fromConvergence : {false, true}) {
    if (fromConvergence && !converging) break;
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
