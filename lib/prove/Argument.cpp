#include "prove/Argument.h"

namespace crdt::prove {

Term Argument::withInvariants(unsigned strength, Term given, llvm::ArrayRef<Party> owners,
                              llvm::ArrayRef<Party> others) {
  if (strength > strongest()) return {};
  TermList conditions{given};
  for (const Party &party : llvm::concat<const Party>(owners, others)) conditions.push_back(party.given);
  for (std::size_t i = 0; i < owners.size(); ++i)
    for (const Party &other : owners.take_front(i)) conditions.push_back(model.distinct(owners[i], other));
  if (Facts *facts = invariantsAt(strength)) conditions.push_back(facts->hold(coexist(owners, others)));
  return terms.all(conditions);
}

Term Argument::premiseOf(const Call &call, unsigned strength) {
  return withInvariants(strength, strength == 0 ? call.valid : call.valid && analysis.atSource(call),
                        call.source);
}

bool Argument::requireModelled(Ledger &ledger, const Call &call) {
  // A gap is noted only where the call has kept its promises so far. What fails after it means nothing.
  const auto premise = [&](unsigned strength) {
    return withInvariants(
        strength, strength == 0 ? call.wellFormed : call.wellFormed && analysis.atSource(call), call.source);
  };
  return ledger.requireSafe(call.effect, false,
                            {.methods = {call.method}, .premise = premise, .watched = scalarsOf(call)});
}

Obligation Argument::initialStatesAgree() {
  const Party &first = model.initial("replica");
  const Party &second = model.initial("peer");
  return {
      Obstacle::Kind::InitialStatesAgree,
      {&model.checked.constructor},
      view.same(first.state, second.state),
      [given = first.given && second.given](unsigned strength) { return strength == 0 ? given : Term(); }};
}

Proof Argument::converges() {
  Ledger ledger(model);
  const Background background = [&](unsigned strength, llvm::ArrayRef<Party> parties) {
    return withInvariants(strength, terms.truth(true), {}, parties);
  };
  if (!ledger.requireCallable() || !requireSafe(ledger) ||
      !answers.requireDetermined(ledger, view, background) || !requireAgreement(ledger))
    return ledger.proof;
  if (const Facts *facts = invariantsAt(ledger.strength)) ledger.proof.invariants = facts->describe();
  ledger.proof.ignored = view.ignoredFields();
  return ledger.proof;
}

Proof Argument::keeps(unsigned invariant) {
  const ir::Method &method = model.checked.invariants[invariant];
  Ledger ledger(model);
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
    if (breadth != Breadth::Declared) ledger.proof.invariants = facts->describe();
    return ledger.proof;
  }

  const Effect &effect = model.summaryOf(method).effect;
  const symbolic::Choice *choice = model.summaries.choiceIn(effect.result);
  ledger.proof.obstacle = {
      Obstacle::Kind::InvariantKept, "", {method.name, breaker.value_or("")}, method.location};
  if (choice && choice->kind == symbolic::Choice::Kind::Approximation)
    ledger.proof.obstacle = model.gapAt(choice->site);
  if (!effect.gaps.empty()) ledger.proof.obstacle = model.gapAt(effect.gaps.front().site);
  return ledger.proof;
}

} // namespace crdt::prove
