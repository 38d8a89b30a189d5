// Convergence of state-based and delta classes.
//
// The join of two states is their merge as a function of the slices alone, and every real merge is shown to
// agree with it (Join.cpp). If it is commutative, associative and idempotent, no update moves a state down,
// and no quiet call moves it at all, then by induction each state is the join of the initial one and the
// states that its updates produced, which depends only on which updates it has received. The laws are needed
// only of states that can exist together. A join of such states is one of them, in the slice, since a further
// replica could merge its operands.
//
// That takes spare ids (SpareIds.cpp). With none, there is no further replica: the laws may assume only the
// invariants that are shown to hold of joins too.
//
// With deltas, each state is the initial one joined with the deltas that it has received, in some order. The
// laws then have a replica's state on the left, and say that order, repetition and grouping do not matter.
// Under causal delivery it is enough that merging a delta is like merging the state that came with it.
#include "prove/rules/ProofAttempt.h"

#include <llvm/ADT/Sequence.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::prove {
namespace {

class Semilattice final : public ProofAttempt {
public:
  using ProofAttempt::ProofAttempt;

  /// The replica merges the state that the update left. It has not received the update, so some execution has
  /// it as it is while the source is about to make that.
  Arrival arrivalInOrder(const SourceCall &update) override {
    return {target(), replicas.merge(target().state, update.after.state).state,
            [this, &update](unsigned strength) {
              Term given =
                  update.valid && slice.same(join(target().state, update.source.state), target().state);
              if (strength >= freshnessLevel)
                given = terms.all({given, inference.atSource(update), inference.unseenBy(update, target())});
              given = withObservers(strength, given, {target(), update.source}, {});
              return given.isSet() ? withObservers(strength, given, {target(), update.after}, {update.source})
                                   : given;
            }};
  }

private:
  using Kind = Obstacle::Kind;
  /// The strengths of a premise above 0, which has only the marks and promises. Each adds to the one before.
  static constexpr unsigned freshnessLevel = 1, invariantLevel = 2;

  /// Whether deltas are merged in their own right, and not as the states that came with them.
  bool withDeltas() const {
    return replicas.checked.style == ir::Style::Delta &&
           (!discipline.policy.causal() || !mayAssumeConvergence);
  }
  const ir::Method &merge() const { return *replicas.wholeMerge().method; }
  const Party &sent(const char *name) { return replicas.party(name, withDeltas()); }
  const SourceCall &updateAt(unsigned index) {
    return replicas.call(index, replicas.party("source"), "source");
  }
  auto updates() const { return llvm::seq<unsigned>(replicas.checked.calls.size()); }

  unsigned strongest() const override {
    return breadth == GuessBreadth::Declared ? freshnessLevel : invariantLevel;
  }
  Facts *invariantsAt(unsigned strength) override {
    return strength < invariantLevel ? nullptr : inferInvariants(mayAssumeConvergence).get();
  }

  std::shared_ptr<Facts> inferInvariants(bool fromConvergence) override {
    const llvm::SaveAndRestore assumption(mayAssumeConvergence, fromConvergence);
    const bool readsSlice = (replicas.checked.style == ir::Style::Delta && !withDeltas()) ||
                            (fromConvergence && !replicas.catchUps().empty());
    std::shared_ptr<Facts> &known = invariants[readsSlice];
    if (!known)
      known =
          inference.invariants(readsSlice ? "" : "merges", breadth, withDeltas(), [&] { return steps(); });
    return known;
  }

  std::vector<InductionStep> steps() {
    std::vector<InductionStep> all = constructionSteps(replicas);
    const Party &other = sent("other");
    for (const unsigned index : updates()) {
      const SourceCall &update = updateAt(index);
      StateChange change = inference.changeBy(update);
      if (update.method->returnsDelta && withDeltas()) change.delta = replicas.deltaOf(update);
      change.sends = update.sends;
      addSteps(replicas, all, change, withDeltas());
    }
    const auto addMerge = [&](const Party &merged, std::vector<Party> inputs, Term given) {
      const Party after = target().with(replicas.merge(target().state, merged.state).state);
      inference.addDeliverySteps(
          all,
          {merge().name, target(), after, std::move(inputs),
           [&](const Party *) { return given && target().given; }},
          target().state, [&] { return merged.state; }, withDeltas());
    };
    addMerge(other, {other}, other.given);
    for (const unsigned index : updates())
      if (const SourceCall &update = updateAt(index); update.method->returnsDelta && !withDeltas())
        addMerge(replicas.deltaOf(update), {update.source, update.after},
                 arrivesInOrder(update, freshnessLevel));
    addCatchUpSteps(all, mayAssumeConvergence, withDeltas());
    return all;
  }

  std::vector<InductionStep> imaginedSteps(unsigned /*strength*/) override {
    const Party &other = sent("other");
    const Party &holder = needsObservers ? anotherObserver() : observer();
    const Term given = terms.all({target().given, other.given, holder.given, observersExist()});
    std::vector<InductionStep> all;
    addImaginedSteps(replicas, all,
                     {merge().name,
                      target(),
                      holder.with(join(target().state, other.state)),
                      {other},
                      [&](const Party *) { return given; }},
                     withDeltas());
    return all;
  }

  std::function<Term(unsigned)> among(std::vector<Party> owners, std::vector<Party> others) {
    return [this, owners = std::move(owners), others = std::move(others)](unsigned strength) {
      return withObservers(strength, terms.truth(true), owners, others);
    };
  }

  std::function<Term(unsigned)> atSourceOf(const SourceCall &update, std::vector<Party> others = {}) {
    return [this, &update, others = std::move(others)](unsigned strength) {
      return withObservers(
          strength, strength >= freshnessLevel ? update.valid && inference.atSource(update) : update.valid,
          {update.source}, others);
    };
  }

  /// The delta of `update` reaches a target that has all that its source had.
  Term arrivesInOrder(const SourceCall &update, unsigned strength) {
    const Term isReady = slice.same(join(target().state, update.source.state), target().state);
    return terms.all({update.valid, update.sends, isReady,
                      strength >= freshnessLevel ? inference.atSource(update) : terms.truth(true)});
  }

  std::function<Term(unsigned)> orderedArrivalOf(const SourceCall &update) {
    return [this, &update](unsigned strength) {
      return withObservers(strength, arrivesInOrder(update, strength), {target()},
                           {update.source, update.after});
    };
  }

  bool requireSafe(Ledger &ledger) override {
    const Party &other = sent("other");
    const auto isReal = [&](unsigned strength) {
      return withInvariants(strength, terms.truth(true), target(), other);
    };
    if (!ledger.requireSafe(replicas.merge(target().state, other.state),
                            {.methods = {&merge()}, .premise = isReal}) ||
        !requireCatchUpsSafe(ledger))
      return false;
    return llvm::all_of(updates(), [&](unsigned index) {
      const SourceCall &update = updateAt(index);
      if (!requireModelled(ledger, update)) return false;
      return !update.method->returnsDelta || withDeltas() ||
             ledger.requireSafe(replicas.merge(target().state, replicas.deltaOf(update).state),
                                {.methods = {&merge()}, .premise = orderedArrivalOf(update)});
    });
  }

  /// Finds the containers that obey all the laws, because merges keep their maximal rows (MaximalRows.h).
  void findLawful(Ledger &ledger) {
    if (strongest() < invariantLevel) return;
    lawful = comparedIn(slice, inference.maximalRows());
    std::erase_if(lawful, [&](const MaximalRows &rows) {
      const std::vector<Party> parties{sent("other"), sent("third")};
      const auto mayBeJoins = [&](unsigned strength) {
        return withFurtherStates(strength, terms.truth(true), {}, {}, parties);
      };
      return orderlyLeaves(ledger, rows, {parties[0].state, parties[1].state},
                           {.methods = {&merge()}, .premise = mayBeJoins}, invariantLevel)
          .empty();
    });
  }

  /// That the join of two states or deltas is `result`. All three must be real.
  Term joinGives(TermSpan first, TermSpan second, TermSpan result) {
    TermList joined = join(first, second);
    TermList conditions;
    for (const MaximalRows &rows : lawful) {
      for (const unsigned leaf : rows.leaves) joined[leaf] = result[leaf];
      conditions.push_back(rows.isJoinOf(first, second, result));
    }
    return slice.same(joined, result) && terms.all(conditions);
  }

  bool requireLaw(Ledger &ledger, Kind kind, TermSpan left, TermList right,
                  const std::vector<Party> &parties) {
    for (const MaximalRows &rows : lawful)
      for (const unsigned leaf : rows.leaves) right[leaf] = left[leaf];
    TermList watched;
    for (const Party &party : parties)
      for (auto [leaf, term] : llvm::zip(replicas.layout.leaves, party.state))
        if (leaf.type->kind == ir::Kind::Int && leaf.parameters.empty()) watched.push_back(term);
    const auto mayBeJoins = [&](unsigned strength) {
      return withFurtherStates(strength, terms.truth(true), {}, {}, parties);
    };
    return ledger.require({kind, {&merge()}, slice.same(left, right), mayBeJoins, watched});
  }

  bool requireLawsOnStates(Ledger &ledger) {
    const Party &a = replicas.party("first");
    const Party &b = replicas.party("second");
    const Party &c = replicas.party("third");
    return requireLaw(ledger, Kind::MergeIdempotent, join(a.state, a.state), a.state, {a}) &&
           requireLaw(ledger, Kind::MergeCommutative, join(a.state, b.state), join(b.state, a.state),
                      {a, b}) &&
           requireLaw(ledger, Kind::MergeAssociative, join(join(a.state, b.state), c.state),
                      join(a.state, join(b.state, c.state)), {a, b, c});
  }

  bool requireLawsOnDeltas(Ledger &ledger) {
    const Party &s = replicas.party("first");
    const Party &t = replicas.party("second");
    const Party &start = replicas.initial("replica");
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

  bool requireUpdate(Ledger &ledger, const SourceCall &update) {
    if (replicas.summaryOf(*update.method).isQuiet) return requireQuiet(ledger, update);
    const TermList &before = update.source.state;
    const TermList &after = update.after.state;
    const Term movesUp = joinGives(before, after, after);
    if (!update.method->returnsDelta || !withDeltas())
      if (!ledger.require(
              {Kind::UpdateMovesUp, {update.method}, movesUp, atSourceOf(update), scalarsOf(update)}))
        return false;
    if (!update.method->returnsDelta) return true;

    const TermList delta = replicas.deltaOf(update).state;
    if (withDeltas())
      return ledger.require({Kind::DeltaMatchesUpdate,
                             {update.method},
                             ite(update.sends, joinGives(before, delta, after), movesUp),
                             atSourceOf(update),
                             scalarsOf(update)});
    return ledger.require(
        {Kind::DeltaMatchesUpdate,
         {update.method},
         slice.same(replicas.merge(target().state, delta).state, join(target().state, after)),
         orderedArrivalOf(update),
         scalarsOf(update)});
  }

  /// Initial states may differ, as stamps (0, own id) do, if no query can tell, a join of two is one of them,
  /// and whatever an update changes is above them all.
  bool startsAreInterchangeable(Ledger &ledger) {
    if (replicas.checked.style != ir::Style::State || !answers.agreeInitially(slice)) return false;
    const Party &first = replicas.initial("replica");
    const Party &second = replicas.initial("peer");
    const TermList both = join(first.state, second.state);
    return ledger.follows({Kind::InitialStatesAgree,
                           {},
                           slice.same(both, first.state) || slice.same(both, second.state),
                           among({}, {first, second})}) &&
           llvm::all_of(updates(), [&](unsigned index) {
             const SourceCall &update = updateAt(index);
             const TermList &after = update.after.state;
             const Term outgrows =
                 slice.same(after, update.source.state) || slice.same(join(after, second.state), after);
             return ledger.follows({Kind::InitialStatesAgree, {}, outgrows, atSourceOf(update, {second})});
           });
  }

  bool requireAgreement(Ledger &ledger) override {
    ledger.proof.rules = {Proof::Rule::Semilattice};
    const Obligation startAlike = initialStatesAgree();
    if (!ledger.follows(startAlike) && !startsAreInterchangeable(ledger)) return ledger.require(startAlike);

    if (!requireJoin(ledger, sent("other")) || !requireCatchUpsComplete(ledger)) return false;
    findLawful(ledger);
    return llvm::all_of(updates(), [&](unsigned index) { return requireUpdate(ledger, updateAt(index)); }) &&
           (withDeltas() ? requireLawsOnDeltas(ledger) : requireLawsOnStates(ledger));
  }

  std::vector<MaximalRows> lawful;
  std::map<bool, std::shared_ptr<Facts>> invariants; ///< By whether they rely on convergence.
};

} // namespace

std::unique_ptr<ProofAttempt> attemptBySemilattice(ProofAttempt::Setting setting) {
  return std::make_unique<Semilattice>(std::move(setting));
}

} // namespace crdt::prove
