#include "prove/rules/StableCollection.h"

#include "prove/life/Postconditions.h"
#include "symbolic/value/Substitution.h"

#include <llvm/ADT/Sequence.h>

namespace crdt::prove {
namespace {

using Premise = std::function<Term(unsigned)>;

/// One collector, with the message of one operation.
class Collection {
public:
  Collection(ProofAttempt &attempt, Ledger &ledger, const Summary &collector, const SourceCall &stable,
             Term isTaken, std::vector<TermList> arguments, Party holder)
      : attempt(attempt), ledger(ledger), collector(collector), stable(stable), isTaken(isTaken),
        arguments(std::move(arguments)), holder(std::move(holder)) {}

  bool requireUnseen(llvm::ArrayRef<Summary> observers) {
    const Effect effect = replicas.summaries.apply(collector, holder.state, arguments);
    const Premise hasApplied = [&](unsigned strength) { return known(strength, terms.truth(true)); };
    if (!ledger.requireSafe(effect, {.methods = {collector.method}, .premise = hasApplied}) ||
        !requireEqual(*collector.method, replicas.layout, collected(effect.state), effect.state, hasApplied))
      return false;
    for (const Summary &observer : observers) {
      std::vector<TermList> given;
      for (const symbolic::Unknown &argument : observer.arguments) given.push_back(argument.leaves);
      if (!requireAlike(*observer.method, replicas.summaries.apply(observer, either, given), hasApplied))
        return false;
    }
    return llvm::all_of(llvm::seq<unsigned>(replicas.checked.calls.size()),
                        [&](unsigned index) { return requireOwnCall(index) && requireDelivery(index); });
  }

private:
  TermList collected(TermSpan state) { return replicas.summaries.apply(collector, state, arguments).state; }

  /// `given`, and what is known of the replica and of the stable message.
  Term known(unsigned strength, Term given) {
    given = terms.all({given, stable.valid, stable.sends, isTaken});
    if (strength > 0) given = terms.all({given, attempt.inference.atSource(stable), hasRisenBy(real)});
    return attempt.withInvariants(strength, given, real, {stable.source, stable.after});
  }

  /// The leaves that no step lowers, such as a logical clock.
  const std::vector<unsigned> &risingLeaves() {
    if (rising) return *rising;
    rising.emplace();
    for (unsigned leaf = 0; leaf < real.state.size(); ++leaf)
      if (!replicas.isConstant(leaf) && !replicas.layout.leaves[leaf].isFixed()) rising->push_back(leaf);
    for (const unsigned index : llvm::seq<unsigned>(replicas.checked.calls.size())) {
      const SourceCall &call = replicas.call(index, replicas.party("source"), "source");
      const TermList delivered = replicas.deliver(real.state, call.effect.result).state;
      std::erase_if(*rising, [&](unsigned leaf) {
        return !replicas.solver.proves("rising", call.valid,
                                       isAtMost(leaf, call.source.state, call.after.state) &&
                                           implies(call.sends, isAtMost(leaf, real.state, delivered)));
      });
    }
    return *rising;
  }

  Term isAtMost(unsigned leaf, TermSpan low, TermSpan high) const {
    return forAll(replicas.layout.leaves[leaf].parameters, low[leaf]->sort == smt::Sort::Bool
                                                               ? implies(low[leaf], high[leaf])
                                                               : atMost(low[leaf], high[leaf]));
  }

  /// Holds of a replica that has applied the stable message, in some state or as its source.
  Term hasRisenBy(const Party &party) {
    const Party &once = replicas.party(party == real ? "once" : "once before", true);
    const TermList applied = replicas.deliver(once.state, stable.effect.result).state;
    TermList sinceDelivery;
    TermList sinceCall;
    for (const unsigned leaf : risingLeaves()) {
      sinceDelivery.push_back(isAtMost(leaf, applied, party.state));
      sinceCall.push_back(isAtMost(leaf, stable.after.state, party.state));
    }
    return terms.all(sinceDelivery) || terms.all(sinceCall);
  }

  /// What the marks promise of a call that causally follows the stable one.
  Term follows(const SourceCall &later, unsigned strength) {
    TermList conditions{replicas.isFreshTo(later, stable), replicas.isFreshTo(stable, later, true)};
    for (auto [parameter, high] : llvm::zip(later.method->parameters, later.arguments))
      for (auto [rival, low] : llvm::zip(stable.method->parameters, stable.arguments))
        if (parameter.role == ir::Role::Clock && rival.role == ir::Role::Clock &&
            parameter.type == rival.type)
          conditions.push_back(replicas.marked.isBelow(rival.type, low, high));
    if (strength > 0)
      for (const Party *earlier : {&stable.source, &stable.after})
        conditions.push_back(attempt.inference.unseenBy(later, *earlier));
    return terms.all(conditions);
  }

  bool requireOwnCall(unsigned index) {
    const SourceCall &plain = replicas.call(index, real, "holder");
    SourceCall call = replicas.repeat(plain, real.with(either));
    if (call.echo) {
      Episode echo(replicas.summaries);
      echo.include(*call.echo, call.sends);
      echo.addTo(call.effect, terms.truth(true));
    }
    call.effect.state = call.after.state;
    return requireAlike(*call.method, call.effect, [&](unsigned strength) {
      return known(strength,
                   terms.all({plain.wellFormed, follows(plain, strength),
                              strength > 0 ? attempt.inference.atSource(plain) : terms.truth(true)}));
    });
  }

  bool requireDelivery(unsigned index) {
    const SourceCall &call = replicas.call(index, replicas.party("second"), "second");
    return requireAlike(*call.method, replicas.deliver(either, call.effect.result), [&](unsigned strength) {
      Term given = call.valid && call.sends;
      if (strength > 0) given = given && attempt.inference.atSource(call);
      if (replicas.checked.atLeastOnce) return known(strength, given);
      if (strength > 0 && attempt.discipline.policy.causal()) given = given && hasRisenBy(call.source);
      given = attempt.withInvariants(strength, given && follows(call, strength), call.source,
                                     {stable.source, stable.after});
      return given.isSet() ? known(strength, given) : given;
    });
  }

  bool requireEqual(const ir::Method &step, const Layout &layout, TermSpan first, TermSpan second,
                    const Premise &premise, Term unless = {}) {
    TermList conditions;
    for (auto [leaf, one, other] : llvm::zip(layout.leaves, first, second))
      conditions.push_back(forAll(leaf.parameters, equal(one, other)));
    return require(step, unless.isSet() ? unless || terms.all(conditions) : terms.all(conditions), premise);
  }

  bool require(const ir::Method &step, Term goal, const Premise &premise) {
    return ledger.require({Obstacle::Kind::CollectionIsUnseen, {collector.method, &step}, goal, premise});
  }

  /// Requires that an effect on `either` is alike in both cases. The two make the same choices, which they
  /// can unless one is an approximation, and so may hide that it depends on the state.
  bool requireAlike(const ir::Method &step, const Effect &effect, const Premise &premise) {
    const TermList signs{effect.exception, effect.failed, anyOf(terms, effect.failures),
                         anyOf(terms, effect.gaps)};
    for (const TermList *part : {&signs, &effect.result, &effect.state})
      if (const symbolic::Choice *choice = replicas.summaries.choiceIn(*part);
          choice && choice->kind == symbolic::Choice::Kind::Approximation) {
        ledger.proof.obstacle = replicas.gapAt(choice->site);
        return false;
      }
    const auto where = [&](bool value) {
      return symbolic::throughAxioms(replicas.vocabulary, [this, value](const smt::Symbol &symbol, TermSpan) {
        return &symbol == isCollected->symbol ? terms.truth(value) : Term();
      });
    };
    smt::Rewriter before = where(false);
    smt::Rewriter after = where(true);
    const Term isLeftOut = before(effect.failed);
    return require(step, terms.equal(before(signs), after(signs)), premise) &&
           (effect.result.empty() || requireEqual(step, replicas.layoutOf(step.result), before(effect.result),
                                                  after(effect.result), premise, isLeftOut)) &&
           requireEqual(step, replicas.layout, collected(before(effect.state)),
                        collected(after(effect.state)), premise, isLeftOut);
  }

  ProofAttempt &attempt;
  Replicas &replicas = attempt.replicas;
  smt::Terms &terms = replicas.terms;
  Ledger &ledger;
  const Summary &collector;
  const SourceCall &stable;
  const Term isTaken;
  const std::vector<TermList> arguments;
  const Party &real = replicas.party("holder"); ///< The replica in the execution with no collections.
  const Party holder;                           ///< Likewise, with anything where a collector may write.
  const Term isCollected = terms.apply(terms.symbol("collected", smt::Sort::Bool));
  const TermList either = symbolic::choose(isCollected, collected(holder.state), holder.state);
  std::optional<std::vector<unsigned>> rising;
};

/// What must come out the same with and without a collection: the queries, and the property.
std::optional<std::vector<Summary>> observersOf(ProofAttempt &attempt, symbolic::Summaries &written,
                                                std::optional<ir::Property> property,
                                                const std::vector<bool> &isChanged) {
  Replicas &replicas = attempt.replicas;
  const auto isAnyChanged = [&](const std::vector<unsigned> &leaves) {
    return llvm::any_of(leaves, [&](unsigned leaf) { return isChanged[leaf]; });
  };
  if (replicas.checked.queries.empty() && isAnyChanged(attempt.answers.comparedFields())) return std::nullopt;
  std::vector<Summary> observers;
  for (const ir::Method &query : replicas.checked.queries)
    if (!attempt.answers.goesByFootprint(query))
      observers.push_back(replicas.summaryOf(query));
    else if (isAnyChanged(attempt.answers.leavesReadBy(query)))
      return std::nullopt;
  if (property && property->kind == ir::Property::Kind::Invariant)
    observers.push_back(replicas.summaryOf(replicas.checked.invariants[property->index]));
  if (property && property->kind == ir::Property::Kind::Postcondition) {
    const ir::Postcondition &postcondition = written.checked.postconditions[property->index];
    observers.push_back({.method = &written.checked.calls[postcondition.call],
                         .effect = breachesOf(written, postcondition).effect({})});
  }
  // An observer runs on a copy.
  for (Summary &observer : observers) observer.effect.state = written.generic.leaves;
  return observers;
}

} // namespace

Proof stableCollectionIsUnseen(ProofAttempt &attempt, symbolic::Summaries &written,
                               std::optional<ir::Property> property) {
  Replicas &replicas = attempt.replicas;
  Ledger ledger(replicas);
  if (!attempt.requireFactsHold(ledger)) return ledger.proof;
  std::vector<std::pair<const ir::Collector *, unsigned>> collectors;
  for (const ir::Collector &collector : written.checked.collectors)
    if (collector.stableMessage) collectors.emplace_back(&collector, *collector.stableMessage);
  const auto summaryOf = [&](const ir::Collector *collector) -> const Summary & {
    return written.of(collector->method, symbolic::RunMode::Delivery);
  };

  Party holder = replicas.party("holder");
  std::vector<bool> isChanged(holder.state.size());
  for (const ir::Collector *collector : llvm::make_first_range(collectors))
    for (auto [leaf, after] : llvm::enumerate(summaryOf(collector).effect.state))
      if (after != written.generic.leaves[leaf]) {
        isChanged[leaf] = true;
        holder.state[leaf] = replicas.party("collected", true).state[leaf];
      }
  const std::optional<std::vector<Summary>> observers = observersOf(attempt, written, property, isChanged);

  for (const auto [collector, position] : collectors) {
    const Summary &summary = summaryOf(collector);
    if (!observers || written.choiceIn(summary.effect.state))
      return {Obstacle{
          Obstacle::Kind::CollectionIsUnseen, "", {collector->method.name}, collector->method.location}};
    for (const unsigned index : llvm::seq<unsigned>(replicas.checked.calls.size())) {
      const SourceCall &stable = replicas.call(index, replicas.party("first"), "first");
      Term isTaken = replicas.terms.truth(false);
      for (const unsigned effector : collector->effectors)
        isTaken = isTaken || equal(stable.effect.result.front(), replicas.terms.number(effector + 1));
      if (isTaken.isFalse()) continue;
      std::vector<TermList> arguments;
      for (const symbolic::Unknown &argument : summary.arguments) arguments.push_back(argument.leaves);
      arguments[position] = stable.effect.result;
      if (!Collection(attempt, ledger, summary, stable, isTaken, arguments, holder).requireUnseen(*observers))
        return ledger.proof;
    }
  }
  return ledger.proof;
}

} // namespace crdt::prove
