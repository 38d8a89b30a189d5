// Direct commutation: two calls in arbitrary states conflict, or their messages commute on an arbitrary
// target.
//
// Arbitrary states cover the reachable ones, so the rule is sound as long as each premise holds of every real
// race. The premises grow in strength, and in cost: the marks and promises alone; where fresh values cannot
// be (Freshness.h); guards (Guards.h), or what each source's own order gives (Lockstep.h); inferred
// invariants (Guesses.h); and guards and invariants that rely on those before.
#include "prove/rules/Commutation.h"
#include "prove/rules/ListLemma.h"
#include "prove/rules/NonInterference.h"
#include "prove/rules/ReleaseOrders.h"

namespace crdt::prove {
namespace {

bool hasMapsInKeys(const Layout &layout) {
  return llvm::any_of(layout.leaves, [](const Leaf &leaf) {
    return leaf.role == Leaf::Role::Key && leaf.type->kind == ir::Kind::Map;
  });
}

} // namespace

unsigned Commutation::strongest() const {
  if (breadth == GuessBreadth::Declared) return guardLevel;
  return leansOnConvergence() ? guardedInvariantLevel : invariantLevel;
}

Facts *Commutation::invariantsAt(unsigned strength) {
  return strength < invariantLevel ? nullptr : inferInvariants(strength == guardedInvariantLevel).get();
}

std::shared_ptr<Facts> Commutation::inferInvariants(bool fromConvergence) {
  fromConvergence = fromConvergence && leansOnConvergence();
  std::shared_ptr<Facts> &known = invariants[fromConvergence];
  if (known) return known;
  const std::string base = causal() ? "causal" : fifo() ? "fifo" : "unordered";
  return known = inference.invariants(fromConvergence ? "" : base, breadth, false,
                                      [&] { return steps(fromConvergence); });
}

StateChange Commutation::deliveryOf(const SourceCall &call, Term given) {
  return {call.method->name,
          target(),
          target().with(delivered(target().state, call)),
          {call.source, call.after},
          [known = given && target().given](const Party *) { return known; }};
}

std::vector<InductionStep> Commutation::steps(bool fromConvergence) {
  Guards *guards = fromConvergence
                       ? guardsAt(breadth == GuessBreadth::Declared ? guardLevel : guardedInvariantLevel)
                       : nullptr;
  std::vector<InductionStep> all = constructionSteps(replicas);
  const auto addDelivery = [&](const StateChange &change, TermSpan held, const SourceCall &call) {
    inference.addDeliverySteps(all, change, held, [&] { return rowsSentBy(replicas, call); }, false);
  };
  for (unsigned index = 0; index < operations(); ++index) {
    const SourceCall &call = callAt(index, "source");
    if (call.echo && call.sends.isTrue())
      addDelivery(inference.changeBy(call), call.effect.state, call);
    else
      addSteps(replicas, all, inference.changeBy(call), false);
  }
  for (unsigned index = 0; index < operations(); ++index) {
    const SourceCall &call = callAt(index, "source");
    const Term given = replicas.checked.atLeastOnce ? wasSent(call, freshnessLevel)
                                                    : firstArrival(call, freshnessLevel, guards) &&
                                                          replicas.distinct(call.source, target());
    if (!call.sends.isFalse()) addDelivery(deliveryOf(call, given), target().state, call);
  }
  if (!replicas.checked.hasMerge()) return all;
  const Party &other = replicas.party("other");
  addSteps(replicas, all,
           {replicas.wholeMerge().method->name,
            target(),
            target().with(replicas.merge(target().state, other.state).state),
            {other},
            [&](const Party *) { return other.given && target().given; }},
           false);
  addCatchUpSteps(all, fromConvergence, false);
  return all;
}

std::vector<InductionStep> Commutation::imaginedSteps(unsigned strength) {
  Guards *guards = strength == guardedInvariantLevel ? guardsAt(strength) : nullptr;
  std::vector<InductionStep> all;
  for (unsigned index = 0; index < operations(); ++index) {
    const SourceCall &call = callAt(index, "source");
    addImaginedSteps(replicas, all, deliveryOf(call, firstArrival(call, freshnessLevel, guards)), false);
  }
  return all;
}

/// As withInvariants, beside a target that may be the further replica, which only follows some order.
Term Commutation::withFurtherReplica(unsigned strength, Term given, std::vector<Party> owners,
                                     llvm::ArrayRef<Party> others) {
  if (!replicas.hasSpareIds()) return withImagined(strength, given, owners, others, target());
  owners.push_back(target());
  return withInvariants(strength, given, owners, others);
}

Guards *Commutation::guardsAt(unsigned strength) {
  if (!hasGuards() || strength < guardLevel) return nullptr;
  // Guards that rely on invariants are dear to infer, and few proofs need them.
  strength = strength >= guardedInvariantLevel ? invariantLevel : guardLevel;
  std::shared_ptr<Guards> &known =
      strength == guardLevel ? inference.plainGuards(discipline, slice) : inferredGuards;
  if (!known)
    known = std::make_shared<Guards>(replicas, slice,
                                     [&](unsigned first, unsigned second) -> std::optional<Guards::Race> {
                                       if (discipline.orders(first, second)) return std::nullopt;
                                       const SourceCall &one = callAt(first, "first");
                                       const SourceCall &other = callAt(second, "second");
                                       return Guards::Race{one, other, target(), race(one, other, strength)};
                                     });
  return known.get();
}

Lockstep *Commutation::lockstepAt(unsigned strength) {
  if (strength < freshnessLevel || !(fifo() || (causal() && replicas.checked.hasMerge()))) return nullptr;
  return lockstep ? &*lockstep : &lockstep.emplace(replicas, inference.usages());
}

Serials *Commutation::serialsAt(unsigned strength) {
  if (strength < freshnessLevel || !holdsBack) return nullptr;
  Facts *known = invariantsAt(std::min<unsigned>(strength, invariantLevel));
  return &serials.try_emplace(known, inference, known).first->second;
}

Term Commutation::wasSent(const SourceCall &call, unsigned strength) {
  return terms.all(
      {call.valid, call.sends, strength >= freshnessLevel ? inference.atSource(call) : terms.truth(true)});
}

/// What holds when a message first reaches the target, ids and invariants aside.
Term Commutation::firstArrival(const SourceCall &call, unsigned strength, Guards *known) {
  TermList conditions{wasSent(call, strength)};
  if (strength >= freshnessLevel)
    conditions.push_back(causal() ? inference.unseenBy(call, target()) : inference.notYetAt(call, target()));
  if (known) conditions.push_back(known->hold(call, target().state));
  if (Serials *numbers = serialsAt(strength)) conditions.push_back(numbers->notYetAt(call, target()));
  if (const Lockstep *own = lockstepAt(strength))
    conditions.push_back(own->inStep(call.source, target().state));
  return terms.all(conditions);
}

/// What holds when a message reaches a real replica, for the first time or `again`.
std::function<Term(unsigned)> Commutation::arrivalOf(const SourceCall &call, bool again) {
  return [this, &call, again](unsigned strength) {
    if (strength > strongest()) return Term();
    const Term given =
        again ? wasSent(call, strength)
              : firstArrival(call, strength, guardsAt(strength)) && replicas.distinct(call.source, target());
    const Term known = withInvariants(strength, given, target(), {call.source, call.after});
    // Nothing that follows the call has reached the target, so some execution has the source still before it.
    // That shows a vector clock to be new there.
    return !again && causal() && !replicas.checked.hasMerge() && hasMapsInKeys(replicas.layout)
               ? withInvariants(strength, known, {target(), call.source})
               : known;
  };
}

/// Under any policy, a replica may happen to receive events in causal order.
ProofAttempt::Arrival Commutation::arrivalInOrder(const SourceCall &call) {
  return {target(), delivered(target().state, call), [this, &call](unsigned strength) {
            const Term given = arrivalOf(call, false)(strength);
            if (!given.isSet() || strength < freshnessLevel) return given;
            return withInvariants(strength, given && inference.unseenBy(call, target()),
                                  {target(), call.source});
          }};
}

/// What holds when a message first reaches a real replica or the further one.
std::function<Term(unsigned)> Commutation::arrivalAnywhereOf(const SourceCall &call) {
  if (replicas.hasSpareIds()) return arrivalOf(call, false);
  return [this, &call](unsigned strength) {
    if (strength > strongest()) return Term();
    return withImagined(strength, firstArrival(call, strength, guardsAt(strength)), {},
                        {call.source, call.after}, target());
  };
}

/// What holds of two events that the policy leaves unordered and of a replica about to apply them, guards
/// aside. Over the causal base they are concurrent, so that all three replicas can be in these states at
/// once. Without it, the first is the earlier in time.
Term Commutation::race(const SourceCall &first, const SourceCall &second, unsigned strength) {
  TermList conditions{wasSent(first, strength), wasSent(second, strength), replicas.isFreshTo(second, first),
                      replicas.isFreshTo(first, second, !causal()), !conflictOf(first, second)};
  if (strength >= freshnessLevel) conditions.push_back(inference.unseenBy(second, first.source));
  if (fifo()) conditions.push_back(replicas.distinct(first.source, second.source));
  if (Serials *numbers = serialsAt(strength))
    conditions.insert(conditions.end(), {numbers->differ(first, second), numbers->notYetAt(first, target()),
                                         numbers->notYetAt(second, target())});
  if (const Lockstep *own = lockstepAt(strength))
    for (const SourceCall *call : {&first, &second})
      conditions.push_back(own->inStep(call->source, target().state));
  if (strength >= freshnessLevel && !causal())
    conditions.insert(conditions.end(),
                      {inference.notYetAt(first, target()), inference.notYetAt(second, target())});
  if (strength >= freshnessLevel && causal())
    conditions.insert(conditions.end(),
                      {inference.unseenBy(first, second.source), inference.unseenBy(first, target()),
                       inference.unseenBy(second, target())});
  if (causal()) return withFurtherReplica(strength, terms.all(conditions), {first.source, second.source}, {});
  // The further replica only receives, so with an id of its own it is neither source.
  if (replicas.hasSpareIds())
    for (const SourceCall *call : {&first, &second})
      conditions.push_back(replicas.distinct(call->source, target()));
  // The second source and the target are each as they are now, but at different times.
  const Term earlier =
      withInvariants(strength, terms.all(conditions), second.source, {first.source, first.after});
  return withFurtherReplica(strength, earlier, {}, {first.source, first.after, second.source, second.after});
}

Term Commutation::conflictOf(const SourceCall &first, const SourceCall &second) {
  Term &known = conflicts[{&first, &second}];
  if (!known.isSet()) known = surelyConflict(replicas, discipline, first, second, target());
  return known;
}

bool Commutation::requireCommuting(Ledger &ledger, unsigned first, unsigned second) {
  const SourceCall &one = callAt(first, "first");
  const SourceCall &other = callAt(second, "second");
  Obligation obligation{
      Obstacle::Kind::Commute, {one.method, other.method}, commute(replicas, slice, one, other, target())};
  if (obligation.goal.isTrue()) return true;
  obligation.watched = scalarsOf(one);
  llvm::append_range(obligation.watched, scalarsOf(other));
  obligation.premise = [&](unsigned strength) {
    if (strength > strongest()) return Term();
    Guards *known = guardsAt(strength);
    const Term given = race(one, other, strength);
    return known ? terms.all({given, known->hold(one, target().state), known->hold(other, target().state)})
                 : given;
  };
  const auto followsWithSerials = [&](Term goal) {
    Obligation part = obligation;
    part.goal = goal;
    return ledger.follows(part, freshnessLevel, freshnessLevel);
  };
  if (const Serials *numbers = serialsAt(freshnessLevel);
      numbers && !numbers->empty() && commuteBySource(obligation.goal, one, other, followsWithSerials))
    return true;
  // Insertions into a list commute only where their anchors are, so weaker premises than the guards are a
  // waste. So is the paper's rule: a message that names an element differs after any step of its source.
  const bool hasList = holdsList(replicas.layout);
  if (!hasList && ledger.follows(obligation, bareLevel, bareLevel)) return true;

  if (strongest() >= invariantLevel && !inference.maximalRows().empty()) {
    const std::vector<unsigned> settled = orderlyLeaves(
        ledger, inference.maximalRows(),
        {target().state, rowsSentBy(replicas, one), rowsSentBy(replicas, other)}, obligation, invariantLevel);
    const TermList forwards = delivered(delivered(target().state, one), other);
    TermList backwards = delivered(delivered(target().state, other), one);
    for (const unsigned leaf : settled) backwards[leaf] = forwards[leaf];
    obligation.goal = slice.same(forwards, backwards);
    if (!settled.empty() && ledger.follows(obligation)) return true;
  }

  const bool isByPaper = !hasList && doNotInterfere(replicas, slice, discipline, first, second);
  const Proof::Rule rule = isByPaper ? Proof::Rule::NonInterference : Proof::Rule::DirectCommutation;
  if (!llvm::is_contained(ledger.proof.rules, rule)) ledger.proof.rules.push_back(rule);
  if (!hasList) return isByPaper || ledger.require(obligation, freshnessLevel);
  Obligation byLemma = obligation;
  byLemma.goal = conditionToCommute(replicas, slice, one, other, target());
  return (byLemma.goal.isSet() && ledger.follows(byLemma, guardLevel)) ||
         ledger.require(obligation, guardLevel);
}

} // namespace crdt::prove
