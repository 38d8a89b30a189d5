#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

Term ProofAttempt::withInvariants(unsigned strength, Term given, llvm::ArrayRef<Party> owners,
                                  llvm::ArrayRef<Party> others) {
  if (strength > strongest()) return {};
  TermList conditions{given};
  for (const Party &party : llvm::concat<const Party>(owners, others)) conditions.push_back(party.given);
  for (std::size_t i = 0; i < owners.size(); ++i)
    for (const Party &other : owners.take_front(i)) conditions.push_back(replicas.distinct(owners[i], other));
  if (Facts *facts = invariantsAt(strength)) conditions.push_back(facts->hold(coexist(owners, others)));
  return terms.all(conditions);
}

Term ProofAttempt::withImagined(unsigned strength, Term given, llvm::ArrayRef<Party> owners,
                                llvm::ArrayRef<Party> others, llvm::ArrayRef<Party> imagined) {
  if (strength > strongest()) return {};
  TermList conditions{withInvariants(strength, given, owners, others)};
  for (const Party &party : imagined) conditions.push_back(party.given);
  if (const Facts *real = invariantsAt(strength)) {
    if (!imaginedInvariants.contains(real)) {
      Facts kept = *real;
      kept.keepInductive(imaginedSteps(strength));
      imaginedInvariants.emplace(real, std::move(kept));
    }
    std::vector<Party> states = others.vec();
    llvm::append_range(states, imagined);
    conditions.push_back(imaginedInvariants.at(real).hold(coexist(owners, states)));
  }
  return terms.all(conditions);
}

Term ProofAttempt::premiseOf(const SourceCall &call, unsigned strength) {
  return withInvariants(strength, strength == 0 ? call.valid : call.valid && inference.atSource(call),
                        call.source);
}

bool ProofAttempt::requireModelled(Ledger &ledger, const SourceCall &call) {
  // A gap is noted only where the call has kept its promises so far. What fails after it means nothing.
  const auto premise = [&](unsigned strength) {
    return withInvariants(
        strength, strength == 0 ? call.wellFormed : call.wellFormed && inference.atSource(call), call.source);
  };
  return ledger.requireSafe(call.effect,
                            {.methods = {call.method}, .premise = premise, .watched = scalarsOf(call)});
}

bool ProofAttempt::requireQuiet(Ledger &ledger, const SourceCall &call) {
  return ledger.require({Obstacle::Kind::ChangesNothing,
                         {call.method},
                         slice.same(call.source.state, call.after.state),
                         [&](unsigned strength) { return premiseOf(call, strength); }});
}

Obligation ProofAttempt::initialStatesAgree() {
  const Party &first = replicas.initial("replica");
  const Party &second = replicas.initial("peer");
  return {
      Obstacle::Kind::InitialStatesAgree,
      {&replicas.checked.constructor},
      slice.same(first.state, second.state),
      [given = first.given && second.given](unsigned strength) { return strength == 0 ? given : Term(); }};
}

Proof ProofAttempt::converges() {
  Ledger ledger(replicas);
  const KnownFacts knownFacts = [&](unsigned strength, llvm::ArrayRef<Party> parties) {
    return withInvariants(strength, terms.truth(true), {}, parties);
  };
  if (!ledger.requireCallable() || !requireSafe(ledger) ||
      !answers.requireDetermined(ledger, slice, knownFacts) || !requireAgreement(ledger))
    return ledger.proof;
  if (const Facts *facts = invariantsAt(ledger.strength)) ledger.proof.invariants = facts->describe();
  ledger.proof.ignored = slice.ignoredFields();
  return ledger.proof;
}

} // namespace crdt::prove
