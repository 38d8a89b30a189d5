// Convergence of state-based and delta classes.
//
// Let the join of two states be their merge, run on the view of each with all else taken from two replicas
// that never act. It is a function of the views alone, and every real merge is shown to agree with it. If it
// is commutative, associative and idempotent, and no update moves a state down, then by induction each state
// is the join of the initial one and the states that its updates produced, which depends only on which
// updates it has received. The laws are needed only of states that can exist together. A join of such states
// is one of them, in the view, since a further replica could merge its operands.
//
// With deltas, each state is the initial one joined with the deltas that it has received, in some order. The
// laws then have a replica's state on the left, and say that order, repetition and grouping do not matter.
// Under causal delivery it is enough that merging a delta is like merging the state that came with it.
#include "prove/Argument.h"

#include <llvm/ADT/Sequence.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::prove {
namespace {

enum LatticeStrength : std::uint8_t { Assumed, Tokens, Invariants };

class Semilattice final : public Argument {
public:
  using Argument::Argument;

private:
  using Kind = Obstacle::Kind;

  /// Whether deltas are merged in their own right, and not as the states that came with them.
  bool withDeltas() const {
    return model.checked.style == ir::Style::Delta && (!discipline.policy.causal || !mayAssumeConvergence);
  }
  const ir::Method &merge() const { return *model.deliveries().front()->method; }
  const Party &target() { return model.party("target"); }
  const Party &sent(const char *name) { return model.party(name, withDeltas()); }
  const Call &updateAt(unsigned index) { return model.call(index, model.party("source"), "source"); }
  auto updates() const { return llvm::seq<unsigned>(model.checked.calls.size()); }

  unsigned strongest() const override { return breadth == Breadth::Declared ? Tokens : Invariants; }
  Facts *invariantsAt(unsigned strength) override {
    return strength < Invariants ? nullptr : inferInvariants(mayAssumeConvergence).get();
  }

  std::shared_ptr<Facts> inferInvariants(bool fromConvergence) override {
    const llvm::SaveAndRestore assumption(mayAssumeConvergence, fromConvergence);
    std::shared_ptr<Facts> &known = invariants[withDeltas()];
    const bool readsView = model.checked.style == ir::Style::Delta && !withDeltas();
    if (!known)
      known = analysis.invariants(readsView ? "" : "merges", breadth, withDeltas(),
                                  [&] { return transitions(); });
    return known;
  }

  std::vector<Transition> transitions() {
    std::vector<Transition> all{analysis.beginning()};
    const Party &other = sent("other");
    for (const unsigned index : updates()) {
      const Call &update = updateAt(index);
      Analysis::Move move = analysis.moveOf(update);
      if (update.method->returnsDelta && withDeltas()) move.delta = model.deltaOf(update);
      move.sends = update.sends;
      analysis.addMove(all, move, withDeltas());
    }
    const auto addMerge = [&](const Party &merged, std::vector<Party> inputs, Term given) {
      const Party after = target().with(model.merge(target().state, merged.state).state);
      analysis.addMove(all,
                       {merge().name, target(), after, std::move(inputs),
                        [&](const Party *) { return given && target().given; }},
                       withDeltas());
    };
    addMerge(other, {other}, other.given);
    for (const unsigned index : updates())
      if (const Call &update = updateAt(index); update.method->returnsDelta && !withDeltas())
        addMerge(model.deltaOf(update), {update.source, update.after}, arrivesInOrder(update, Tokens));
    return all;
  }

  TermList join(TermSpan first, TermSpan second) {
    return model
        .merge(view.normal(first, model.initial("observer").state),
               view.normal(second, model.initial("another observer").state))
        .state;
  }

  /// What holds of the given parties, and of the observers beside them.
  Term premise(unsigned strength, Term given, std::vector<Party> owners, llvm::ArrayRef<Party> others) {
    if (!readsOutsideView()) return withInvariants(strength, given, owners, others);
    for (const char *name : {"observer", "another observer"}) {
      const Party &observer = model.initial(name);
      for (const Party &other : others) given = given && model.distinct(observer, other);
      owners.push_back(observer);
    }
    return withInvariants(strength, given, owners, others);
  }

  bool readsOutsideView() {
    const Summary &summary = *model.deliveries().front();
    TermList kept;
    for (auto [leaf, term] : llvm::enumerate(summary.effect.state))
      if (view.keeps(leaf)) kept.push_back(term);
    return llvm::any_of(model.summaries.leavesIn(summary, kept), [&](unsigned leaf) {
      return !view.keeps(leaf) && model.layout.leaves[leaf].owner < 0 &&
             model.layout.leaves[leaf].parameters.empty();
    });
  }

  std::function<Term(unsigned)> among(std::vector<Party> owners, std::vector<Party> others) {
    return [this, owners = std::move(owners), others = std::move(others)](unsigned strength) {
      return premise(strength, terms.truth(true), owners, others);
    };
  }

  std::function<Term(unsigned)> atSourceOf(const Call &update, std::vector<Party> others = {}) {
    return [this, &update, others = std::move(others)](unsigned strength) {
      return premise(strength, strength >= Tokens ? update.valid && analysis.atSource(update) : update.valid,
                     {update.source}, others);
    };
  }

  /// The delta of `update` reaches a target that has all that its source had.
  Term arrivesInOrder(const Call &update, unsigned strength) {
    const Term isReady = view.same(join(target().state, update.source.state), target().state);
    return terms.all({update.valid, update.sends, isReady,
                      strength >= Tokens ? analysis.atSource(update) : terms.truth(true)});
  }

  std::function<Term(unsigned)> orderedArrivalOf(const Call &update) {
    return [this, &update](unsigned strength) {
      return premise(strength, arrivesInOrder(update, strength), {target()}, {update.source, update.after});
    };
  }

  bool requireSafe(Ledger &ledger) override {
    const Party &other = sent("other");
    if (!ledger.requireSafe(model.merge(target().state, other.state), true,
                            {.methods = {&merge()}, .premise = among({target()}, {other})}))
      return false;
    return llvm::all_of(updates(), [&](unsigned index) {
      const Call &update = updateAt(index);
      if (!requireModelled(ledger, update)) return false;
      return !update.method->returnsDelta || withDeltas() ||
             ledger.requireSafe(model.merge(target().state, model.deltaOf(update).state), true,
                                {.methods = {&merge()}, .premise = orderedArrivalOf(update)});
    });
  }

  bool requireLaw(Ledger &ledger, Kind kind, TermSpan left, TermSpan right, std::vector<Party> parties) {
    TermList watched;
    for (const Party &party : parties)
      for (auto [leaf, term] : llvm::zip(model.layout.leaves, party.state))
        if (leaf.type->kind == ir::Kind::Int && leaf.parameters.empty()) watched.push_back(term);
    return ledger.require({kind, {&merge()}, view.same(left, right), among({}, std::move(parties)), watched});
  }

  bool requireLawsOnStates(Ledger &ledger) {
    const Party &a = model.party("first");
    const Party &b = model.party("second");
    const Party &c = model.party("third");
    return requireLaw(ledger, Kind::MergeIdempotent, join(a.state, a.state), a.state, {a}) &&
           requireLaw(ledger, Kind::MergeCommutative, join(a.state, b.state), join(b.state, a.state),
                      {a, b}) &&
           requireLaw(ledger, Kind::MergeAssociative, join(join(a.state, b.state), c.state),
                      join(a.state, join(b.state, c.state)), {a, b, c});
  }

  bool requireLawsOnDeltas(Ledger &ledger) {
    const Party &s = model.party("first");
    const Party &t = model.party("second");
    const Party &start = model.initial("replica");
    const Party &x = sent("other");
    const Party &y = sent("third");
    const TermList withX = join(s.state, x.state);
    return requireLaw(ledger, Kind::MergeIdempotent, join(start.state, start.state), start.state, {start}) &&
           requireLaw(ledger, Kind::MergeIdempotent, join(withX, x.state), withX, {s, x}) &&
           requireLaw(ledger, Kind::MergeCommutative, join(withX, y.state),
                      join(join(s.state, y.state), x.state), {s, x, y}) &&
           requireLaw(ledger, Kind::MergeAssociative, join(s.state, join(t.state, x.state)),
                      join(join(s.state, t.state), x.state), {s, t, x});
  }

  bool requireUpdate(Ledger &ledger, const Call &update) {
    const TermList &before = update.source.state;
    const TermList &after = update.after.state;
    const Term movesUp = view.same(join(before, after), after);
    if (!update.method->returnsDelta || !withDeltas())
      if (!ledger.require(
              {Kind::UpdateMovesUp, {update.method}, movesUp, atSourceOf(update), scalarsOf(update)}))
        return false;
    if (!update.method->returnsDelta) return true;

    const TermList delta = model.deltaOf(update).state;
    if (withDeltas())
      return ledger.require({Kind::DeltaMatchesUpdate,
                             {update.method},
                             ite(update.sends, view.same(join(before, delta), after), movesUp),
                             atSourceOf(update),
                             scalarsOf(update)});
    return ledger.require({Kind::DeltaMatchesUpdate,
                           {update.method},
                           view.same(model.merge(target().state, delta).state, join(target().state, after)),
                           orderedArrivalOf(update),
                           scalarsOf(update)});
  }

  /// Initial states may differ, as stamps (0, own id) do, if no query can tell, a join of two is one of them,
  /// and whatever an update changes is above them all.
  bool startsAreInterchangeable(Ledger &ledger) {
    if (model.checked.style != ir::Style::State || !answers.agreeInitially()) return false;
    const Party &first = model.initial("replica");
    const Party &second = model.initial("peer");
    const TermList both = join(first.state, second.state);
    return ledger.follows({Kind::InitialStatesAgree,
                           {},
                           view.same(both, first.state) || view.same(both, second.state),
                           among({}, {first, second})}) &&
           llvm::all_of(updates(), [&](unsigned index) {
             const Call &update = updateAt(index);
             const TermList &after = update.after.state;
             const Term outgrows =
                 view.same(after, update.source.state) || view.same(join(after, second.state), after);
             return ledger.follows({Kind::InitialStatesAgree, {}, outgrows, atSourceOf(update, {second})});
           });
  }

  bool requireAgreement(Ledger &ledger) override {
    ledger.proof.rules = {Proof::Rule::Semilattice};
    if (model.idType && model.idType->kind == ir::Kind::Bool) {
      ledger.proof.obstacle = {Kind::Unsupported, "a replica id of type bool", {}, model.checked.location};
      return false;
    }
    const Obligation startAlike = initialStatesAgree();
    if (!ledger.follows(startAlike) && !startsAreInterchangeable(ledger)) return ledger.require(startAlike);

    const Party &other = sent("other");
    const Term isJoin =
        view.same(model.merge(target().state, other.state).state, join(target().state, other.state));
    return ledger.require({Kind::SameEverywhere, {&merge()}, isJoin, among({target()}, {other})}) &&
           llvm::all_of(updates(), [&](unsigned index) { return requireUpdate(ledger, updateAt(index)); }) &&
           (withDeltas() ? requireLawsOnDeltas(ledger) : requireLawsOnStates(ledger));
  }

  std::map<bool, std::shared_ptr<Facts>> invariants;
};

} // namespace

std::unique_ptr<Argument> argueBySemilattice(Argument::Setting setting) {
  return std::make_unique<Semilattice>(std::move(setting));
}

} // namespace crdt::prove
