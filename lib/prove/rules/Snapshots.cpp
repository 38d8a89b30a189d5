// The rule for operations and a merge in one class: merging two states unites their sets of events.
//
// Messages commute, so a further replica that applies the messages of a set V, in any order that the policy
// allows, reaches one state F(V) in the slice. By induction each real state is F of what it has received, if
// the join of F(V) and F(W) is F of their union. Start from the events that V and W share, where that says
// that the join is idempotent. Then add the rest of V on the left and the rest of W on the right, one event
// at a time, each of which the other side lacks. It is enough that the join does not care whether such a
// message is applied before or after it.
//
// Under causal delivery, a side that lacks an event lacks all that follows it too. So some execution has that
// side as it is while the event's source is about to make it.
#include "prove/rules/Commutation.h"

namespace crdt::prove {

/// What holds when a message is next at the target, and `snapshot` lacks it.
Term Commutation::withSnapshot(const SourceCall &call, const Party &snapshot, unsigned strength) {
  if (strength > strongest()) return {};
  Term given = firstArrival(call, strength, guardsAt(strength)) && observer().given;
  if (replicas.hasSpareIds())
    for (const Party *further : {&observer(), &target(), &snapshot})
      given = given && replicas.distinct(*further, call.source);
  if (const Lockstep *own = lockstepAt(strength)) given = given && own->isBehind(call.source, snapshot.state);
  if (Serials *numbers = serialsAt(strength)) given = given && numbers->notYetAt(call, snapshot);
  if (causal() && strength >= freshnessLevel)
    given = withFurtherStates(strength, given && inference.unseenBy(call, snapshot), {call.source}, {},
                              {target(), snapshot});
  return withFurtherStates(strength, given, {}, {call.source, call.after}, {target(), snapshot});
}

bool Commutation::requireMergesUnite(Ledger &ledger) {
  const ir::Method *merge = replicas.wholeMerge().method;
  const Party &other = replicas.party("other");
  const TermList &own = target().state;
  ledger.proof.rules.push_back(Proof::Rule::Snapshots);
  if (!requireJoin(ledger, other) || !requireCatchUpsComplete(ledger) ||
      !ledger.require(
          {Obstacle::Kind::MergeIdempotent, {merge}, slice.same(join(own, own), own), [&](unsigned strength) {
             return withFurtherStates(strength, terms.truth(true), {}, {}, target());
           }}))
    return false;

  for (unsigned index = 0; index < operations(); ++index) {
    const SourceCall &call = callAt(index, "source");
    if (call.sends.isFalse()) continue;
    const TermList next = delivered(own, call);
    for (const Term goal : {slice.same(join(next, other.state), pureEffect(join(own, other.state), call)),
                            slice.same(join(other.state, next), pureEffect(join(other.state, own), call))})
      if (!ledger.require({Obstacle::Kind::MergeMatchesMessages,
                           {merge, call.method},
                           goal,
                           [&](unsigned strength) { return withSnapshot(call, other, strength); },
                           scalarsOf(call)}))
        return false;
  }
  return true;
}

} // namespace crdt::prove
