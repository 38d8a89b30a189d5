// The join of two states: their merge, run on the slice of each with all else taken from two observers, which
// are replicas that never act. It is a function of the slices alone.
//
// With no spare ids (SpareIds.cpp), the observers are any two replicas, even those that act, and the join
// merges at each in turn, so that neither's own entry is passed over.
#include "prove/rules/ProofAttempt.h"

namespace crdt::prove {

bool ProofAttempt::readsOutsideSlice() {
  const Summary &summary = replicas.wholeMerge();
  TermList kept;
  for (auto [leaf, term] : llvm::enumerate(summary.effect.state))
    if (slice.keeps(leaf)) kept.push_back(term);
  return llvm::any_of(replicas.summaries.leavesIn(summary, kept), [&](unsigned leaf) {
    return !slice.keeps(leaf) && replicas.layout.leaves[leaf].owner < 0 &&
           replicas.layout.leaves[leaf].parameters.empty();
  });
}

Term ProofAttempt::observersExist() {
  if (!needsObservers) return terms.truth(true);
  return terms.all(
      {observer().given, anotherObserver().given, replicas.distinct(observer(), anotherObserver())});
}

TermList ProofAttempt::join(TermSpan first, TermSpan second) {
  const auto mergeAt = [&](const Party &own, const Party &other, TermSpan state) {
    return replicas.merge(slice.normal(state, own.state), slice.normal(second, other.state)).state;
  };
  const TermList merged = mergeAt(observer(), anotherObserver(), first);
  return needsObservers && !replicas.hasSpareIds() ? mergeAt(anotherObserver(), observer(), merged) : merged;
}

Term ProofAttempt::withObservers(unsigned strength, Term given, std::vector<Party> owners,
                                 llvm::ArrayRef<Party> others) {
  if (!needsObservers || !replicas.hasSpareIds())
    return withInvariants(strength, given && observersExist(), owners, others);
  for (const Party *idle : {&observer(), &anotherObserver()}) {
    for (const Party &other : others) given = given && replicas.distinct(*idle, other);
    owners.push_back(*idle);
  }
  return withInvariants(strength, given, owners, others);
}

Term ProofAttempt::withFurtherStates(unsigned strength, Term given, const std::vector<Party> &owners,
                                     std::vector<Party> others, llvm::ArrayRef<Party> further) {
  if (!replicas.hasSpareIds())
    return withImagined(strength, given && observersExist(), owners, others, further);
  llvm::append_range(others, further);
  return withObservers(strength, given, owners, others);
}

bool ProofAttempt::requireJoin(Ledger &ledger, const Party &other) {
  return ledger.require(
      {Obstacle::Kind::SameEverywhere,
       {replicas.wholeMerge().method},
       slice.same(replicas.merge(target().state, other.state).state, join(target().state, other.state)),
       [&](unsigned strength) { return withObservers(strength, terms.truth(true), {target()}, other); }});
}

} // namespace crdt::prove
