// Convergence of operation-based classes, under any policy.
//
// Two replicas that have received the same events applied them in two orders that the policy allows. Swapping
// neighbours that the policy leaves unordered turns one order into the other, and each order on the way is
// one that a further replica could follow. So the class converges if such neighbours commute on the state
// that this replica then has. That takes effectors to be functions on the view, so it is shown first that all
// replicas start alike, that no effector fails or reads anything else, that an operation does to its source
// what its message does, and that a message that comes again changes nothing.
//
// Commutation is shown by the paper's rule (NonInterference.h), or directly, from facts that hold of every
// such race: where fresh values cannot be (Freshness.h), guards (Guards.h) and invariants (Guesses.h).
#include "prove/Argument.h"
#include "prove/rules/Guards.h"
#include "prove/rules/NonInterference.h"

namespace crdt::prove {
namespace {

/// Each strength of premise adds to the one before.
enum Strength : std::uint8_t { Bare, Fresh, Guarded, Inferred, InferredUnderGuards };

class Commutation final : public Argument {
public:
  using Argument::Argument;

private:
  bool causal() const { return discipline.policy.causal; }
  bool hasGuards() const { return causal() && mayAssumeConvergence; }
  unsigned operations() const { return model.checked.calls.size(); }
  const Call &callAt(unsigned index, const char *name) { return model.call(index, model.party(name), name); }
  const Party &target() { return model.party("target"); }
  TermList delivered(TermSpan state, const Call &call) {
    return model.deliver(state, call.effect.result).state;
  }

  unsigned strongest() const override {
    if (breadth == Breadth::Declared) return Guarded;
    return hasGuards() ? InferredUnderGuards : Inferred;
  }

  Facts *invariantsAt(unsigned strength) override {
    return strength < Inferred ? nullptr : inferInvariants(strength == InferredUnderGuards).get();
  }

  std::shared_ptr<Facts> inferInvariants(bool fromConvergence) override {
    fromConvergence = fromConvergence && hasGuards();
    std::shared_ptr<Facts> &known = invariants[fromConvergence];
    if (known) return known;
    const std::string base = causal() ? "causal" : "unordered";
    return known = analysis.invariants(fromConvergence ? "" : base, breadth, false, [&] {
      return transitions(fromConvergence ? guardsAt(breadth == Breadth::Declared ? Guarded : Inferred)
                                         : nullptr);
    });
  }

  std::vector<Transition> transitions(Guards *guards) {
    std::vector<Transition> all{analysis.beginning()};
    for (unsigned index = 0; index < operations(); ++index)
      analysis.addMove(all, analysis.moveOf(callAt(index, "source")), false);
    for (unsigned index = 0; index < operations(); ++index) {
      const Call &call = callAt(index, "source");
      const Term given = model.checked.atLeastOnce ? wasSent(call, Fresh) : firstArrival(call, Fresh, guards);
      analysis.addMove(all,
                       {call.method->name,
                        target(),
                        target().with(delivered(target().state, call)),
                        {call.source, call.after},
                        [&](const Party *) { return given && target().given; }},
                       false);
    }
    return all;
  }

  Guards *guardsAt(unsigned strength) {
    if (!hasGuards() || strength < Guarded) return nullptr;
    strength = std::min<unsigned>(strength, Inferred);
    std::shared_ptr<Guards> &known =
        strength == Guarded ? analysis.plainGuards(discipline, view) : inferredGuards;
    if (!known)
      known = std::make_shared<Guards>(
          model, view, [&](unsigned first, unsigned second) -> std::optional<Guards::Race> {
            if (discipline.orders(first, second)) return std::nullopt;
            const Call &one = callAt(first, "first");
            const Call &other = callAt(second, "second");
            return Guards::Race{one, other, target(), race(one, other, strength)};
          });
    return known.get();
  }

  Term wasSent(const Call &call, unsigned strength) {
    return terms.all(
        {call.valid, call.sends, strength >= Fresh ? analysis.atSource(call) : terms.truth(true)});
  }

  /// What holds when a message first reaches the target, invariants aside.
  Term firstArrival(const Call &call, unsigned strength, Guards *known) {
    TermList conditions{wasSent(call, strength), model.distinct(call.source, target())};
    if (causal() && strength >= Fresh) conditions.push_back(analysis.unseenBy(call, target()));
    if (known) conditions.push_back(known->hold(call, target().state));
    return terms.all(conditions);
  }

  std::function<Term(unsigned)> arrivalOf(const Call &call, bool again) {
    return [this, &call, again](unsigned strength) {
      if (strength > strongest()) return Term();
      const Term given = again ? wasSent(call, strength) : firstArrival(call, strength, guardsAt(strength));
      return withInvariants(strength, given, target(), {call.source, call.after});
    };
  }

  /// What holds of two events that the policy leaves unordered and of a replica about to apply them, guards
  /// aside. Over the causal base they are concurrent, so that all three replicas can be in these states at
  /// once. Without it, the first is the earlier in time.
  Term race(const Call &first, const Call &second, unsigned strength) {
    TermList conditions{wasSent(first, strength), wasSent(second, strength), model.isFreshTo(second, first),
                        model.isFreshTo(first, second, !causal()), !conflictOf(first, second)};
    if (strength >= Fresh) conditions.push_back(analysis.unseenBy(second, first.source));
    if (strength >= Fresh && causal())
      conditions.insert(conditions.end(),
                        {analysis.unseenBy(first, second.source), analysis.unseenBy(first, target()),
                         analysis.unseenBy(second, target())});
    if (causal())
      return withInvariants(strength, terms.all(conditions), {first.source, second.source, target()});
    // The second source and the target are each as they are now, but at different times.
    const Term earlier =
        withInvariants(strength, terms.all(conditions), second.source, {first.source, first.after});
    return withInvariants(strength, earlier, target(),
                          {first.source, first.after, second.source, second.after});
  }

  Term conflictOf(const Call &first, const Call &second) {
    Term &known = conflicts[{&first, &second}];
    if (!known.isSet()) known = surelyConflict(model, discipline, first, second, target());
    return known;
  }

  bool requireSafe(Ledger &ledger) override {
    for (unsigned index = 0; index < operations(); ++index) {
      const Call &call = callAt(index, "source");
      if (!requireModelled(ledger, call)) return false;
      Obligation obligation{.methods = {call.method}, .watched = scalarsOf(call)};
      obligation.premise = [&](unsigned strength) {
        const Term premise = premiseOf(call, strength);
        return premise.isSet() ? premise && call.sends : premise;
      };
      if (call.echo && !ledger.requireSafe(*call.echo, true, obligation)) return false;
      obligation.premise = arrivalOf(call, false);
      if (!ledger.requireSafe(model.deliver(target().state, call.effect.result), true, obligation))
        return false;
      obligation.premise = arrivalOf(call, true);
      if (model.checked.atLeastOnce &&
          !ledger.requireSafe(model.deliver(target().state, call.effect.result), true, obligation))
        return false;
    }
    return true;
  }

  /// The effector's result in the view, as a function of the view and the message alone.
  TermList pureEffect(TermSpan state, const Call &call) {
    return delivered(view.normal(state, model.initial("observer").state), call);
  }

  bool requirePure(Ledger &ledger, const Call &call) {
    const Term sameEverywhere = view.same(delivered(target().state, call), pureEffect(target().state, call));
    const TermList expected =
        symbolic::choose(call.sends, pureEffect(call.source.state, call), call.source.state);
    const Term observed = model.initial("observer").given;
    return ledger.require({Obstacle::Kind::SameEverywhere,
                           {call.method},
                           implies(observed, sameEverywhere),
                           arrivalOf(call, false),
                           scalarsOf(call)}) &&
           ledger.require({Obstacle::Kind::SourceMatchesEffector,
                           {call.method},
                           implies(observed, view.same(call.after.state, expected)),
                           [&](unsigned strength) { return premiseOf(call, strength); },
                           scalarsOf(call)});
  }

  /// A state absorbs a message if applying it changes nothing in the view. It does right after the message
  /// was applied, and still does after any other.
  bool requireAbsorbed(Ledger &ledger, const Call &call) {
    const auto absorbs = [&](TermSpan state) { return view.same(pureEffect(state, call), state); };
    const Term observed = model.initial("observer").given;
    const Term isPure = view.same(delivered(target().state, call), pureEffect(target().state, call));
    Obligation obligation{Obstacle::Kind::Redelivery,
                          {call.method},
                          implies(observed, isPure && absorbs(delivered(target().state, call))),
                          arrivalOf(call, true),
                          scalarsOf(call)};
    if (!ledger.require(obligation)) return false;
    obligation.goal = implies(observed, absorbs(call.after.state));
    if (!ledger.require(obligation)) return false;

    for (unsigned index = 0; index < operations(); ++index) {
      const Call &later = callAt(index, "second");
      obligation.methods = {call.method, later.method};
      obligation.goal =
          implies(observed && absorbs(target().state), absorbs(delivered(target().state, later)));
      obligation.premise = [&](unsigned strength) {
        if (strength > strongest()) return Term();
        // The target has the first message already, so over the causal base that does not follow the later
        // one.
        const Term apart = causal() ? model.isFreshTo(later, call) : model.isFreshTo(later, call, true);
        const Term given = terms.all({wasSent(call, strength), wasSent(later, strength), apart});
        return withInvariants(strength, given, {},
                              {target(), call.source, call.after, later.source, later.after});
      };
      if (!ledger.require(obligation)) return false;
    }
    return true;
  }

  bool requireCommuting(Ledger &ledger, unsigned first, unsigned second) {
    const Call &one = callAt(first, "first");
    const Call &other = callAt(second, "second");
    Obligation obligation{
        Obstacle::Kind::Commute, {one.method, other.method}, commute(model, view, one, other, target())};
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
    if (ledger.follows(obligation, Bare, Bare)) return true;

    const bool isByPaper = doNotInterfere(model, view, discipline, first, second);
    const Proof::Rule rule = isByPaper ? Proof::Rule::NonInterference : Proof::Rule::DirectCommutation;
    if (!llvm::is_contained(ledger.proof.rules, rule)) ledger.proof.rules.push_back(rule);
    return isByPaper || ledger.require(obligation, Fresh);
  }

  bool requireAgreement(Ledger &ledger) override {
    if (!ledger.require(initialStatesAgree())) return false;
    for (unsigned index = 0; index < operations(); ++index) {
      const Call &call = callAt(index, "source");
      if (!requirePure(ledger, call) || (model.checked.atLeastOnce && !requireAbsorbed(ledger, call)))
        return false;
    }
    for (unsigned first = 0; first < operations(); ++first)
      for (unsigned second = causal() ? first : 0; second < operations(); ++second)
        if (!discipline.orders(first, second) && !requireCommuting(ledger, first, second)) return false;
    if (ledger.proof.rules.empty()) ledger.proof.rules.push_back(Proof::Rule::DirectCommutation);
    return true;
  }

  std::map<bool, std::shared_ptr<Facts>> invariants;
  std::shared_ptr<Guards> inferredGuards;
  std::map<std::pair<const Call *, const Call *>, Term> conflicts;
};

} // namespace

std::unique_ptr<Argument> argueByCommutation(Argument::Setting setting) {
  return std::make_unique<Commutation>(std::move(setting));
}

} // namespace crdt::prove
