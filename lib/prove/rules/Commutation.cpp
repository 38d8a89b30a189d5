#include "prove/rules/Commutation.h"

namespace crdt::prove {

bool Commutation::requireSafe(Ledger &ledger) {
  for (unsigned index = 0; index < operations(); ++index) {
    const SourceCall &call = callAt(index, "source");
    if (!requireModelled(ledger, call)) return false;
    Obligation obligation{.methods = {call.method}, .watched = scalarsOf(call)};
    obligation.premise = [&](unsigned strength) {
      const Term premise = premiseOf(call, strength);
      return premise.isSet() ? premise && call.sends : premise;
    };
    if (call.echo && !ledger.requireSafe(*call.echo, obligation)) return false;
    obligation.premise = arrivalOf(call, false);
    if (!ledger.requireSafe(replicas.deliver(target().state, call.effect.result), obligation)) return false;
    obligation.premise = arrivalOf(call, true);
    if (replicas.checked.atLeastOnce &&
        !ledger.requireSafe(replicas.deliver(target().state, call.effect.result), obligation))
      return false;
  }
  if (!replicas.checked.hasMerge()) return true;
  const Party &other = replicas.party("other");
  const auto areReal = [&](unsigned strength) {
    return withInvariants(strength, terms.truth(true), target(), other);
  };
  return ledger.requireSafe(replicas.merge(target().state, other.state),
                            {.methods = {replicas.wholeMerge().method}, .premise = areReal}) &&
         requireCatchUpsSafe(ledger);
}

/// The effector's result in the slice, as a function of the slice and the message alone.
TermList Commutation::pureEffect(TermSpan state, const SourceCall &call) {
  return delivered(slice.normal(state, replicas.initial("observer").state), call);
}

bool Commutation::requirePure(Ledger &ledger, const SourceCall &call) {
  // The maximal rows depend on nothing else, even where the effector's formula does on the order of a walk.
  const auto pureUnlessSettled = [&](const TermList &before, const TermList &real,
                                     std::function<Term(unsigned)> premise) {
    TermList pure = pureEffect(before, call);
    if (strongest() < invariantLevel || slice.same(pure, real).isTrue() || inference.maximalRows().empty())
      return pure;
    for (const unsigned leaf : orderlyLeaves(
             ledger, comparedIn(slice, inference.maximalRows()), {before, rowsSentBy(replicas, call)},
             {.methods = {call.method}, .premise = std::move(premise)}, invariantLevel))
      pure[leaf] = real[leaf];
    return pure;
  };
  const auto atSource = [&](unsigned strength) { return premiseOf(call, strength); };
  const TermList atTarget = delivered(target().state, call);
  const Term sameEverywhere =
      slice.same(atTarget, pureUnlessSettled(target().state, atTarget, arrivalAnywhereOf(call)));
  const TermList expected =
      call.echo && call.sends.isTrue() && call.effect.state == call.source.state
          ? pureUnlessSettled(call.source.state, call.after.state, atSource)
          : symbolic::choose(call.sends, pureEffect(call.source.state, call), call.source.state);
  // With a spare id the observer is no call's source, so it takes no message for the echo of one of its own.
  const Party &observer = replicas.initial("observer");
  const Term observed =
      replicas.hasSpareIds() ? observer.given && replicas.distinct(observer, call.source) : observer.given;
  return ledger.require({Obstacle::Kind::SameEverywhere,
                         {call.method},
                         implies(observed, sameEverywhere),
                         arrivalAnywhereOf(call),
                         scalarsOf(call)}) &&
         ledger.require({Obstacle::Kind::SourceMatchesEffector,
                         {call.method},
                         implies(observed, slice.same(call.after.state, expected)),
                         atSource,
                         scalarsOf(call)});
}

bool Commutation::requireAgreement(Ledger &ledger) {
  if (!ledger.require(initialStatesAgree())) return false;
  for (unsigned index = 0; index < operations(); ++index) {
    const SourceCall &call = callAt(index, "source");
    const bool isSound =
        replicas.summaryOf(*call.method).isQuiet
            ? requireQuiet(ledger, call)
            : requirePure(ledger, call) && (!replicas.checked.atLeastOnce || requireAbsorbed(ledger, call));
    if (!isSound) return false;
  }
  for (unsigned first = 0; first < operations(); ++first)
    for (unsigned second = causal() ? first : 0; second < operations(); ++second)
      if (!discipline.orders(first, second) && !requireCommuting(ledger, first, second)) return false;
  if (ledger.proof.rules.empty()) ledger.proof.rules.push_back(Proof::Rule::DirectCommutation);
  return !replicas.checked.hasMerge() || requireMergesUnite(ledger);
}

std::unique_ptr<ProofAttempt> attemptByCommutation(ProofAttempt::Setting setting) {
  return std::make_unique<Commutation>(std::move(setting));
}

} // namespace crdt::prove
