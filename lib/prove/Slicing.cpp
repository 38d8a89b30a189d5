#include "prove/Slicing.h"

namespace crdt::prove {
namespace {

/// Finds the ids and counters: the leaves that no delivery changes, and in which replicas may yet differ.
std::vector<bool> perReplicaLeaves(Replicas &replicas) {
  std::vector<bool> found(replicas.layout.leaves.size());
  for (unsigned leaf = 0; leaf < found.size(); ++leaf) {
    const Term before = replicas.summaries.generic.leaves[leaf];
    const auto changes = [&](const Summary *summary) { return summary->effect.state[leaf] != before; };
    const auto isChangedBy = [&](const ir::Method &method) { return changes(&replicas.summaryOf(method)); };
    found[leaf] = llvm::none_of(replicas.deliveries(), changes) &&
                  (llvm::any_of(replicas.checked.calls, isChangedBy) ||
                   replicas.initial("replica").state[leaf] != replicas.initial("peer").state[leaf]);
    // An id that is copied along with the element that holds it.
    const Leaf &described = replicas.layout.leaves[leaf];
    found[leaf] = found[leaf] || (described.local && described.owner >= 0);
  }
  return found;
}

} // namespace

std::vector<Slice> candidateSlices(Replicas &replicas, SameAnswers &answers, llvm::ArrayRef<unsigned> extra) {
  std::vector<bool> wanted(replicas.layout.leaves.size());
  for (const unsigned leaf : extra) wanted[leaf] = true;
  for (const ir::Method &query : replicas.checked.queries)
    for (const unsigned leaf : answers.leavesReadBy(query)) wanted[leaf] = true;
  if (replicas.checked.queries.empty())
    for (const unsigned leaf : answers.comparedFields()) wanted[leaf] = true;

  std::vector<bool> barred = perReplicaLeaves(replicas);
  std::vector<Slice> found{Slice(replicas, wanted, barred)};
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves))
    barred[index] = barred[index] || leaf.local;
  if (Slice shared(replicas, wanted, barred); shared != found.front()) found.push_back(std::move(shared));
  return found;
}

Slice withoutZeroEntries(Replicas &replicas, SameAnswers &answers, Slice slice) {
  const KnownFacts nothing = [&](unsigned strength, llvm::ArrayRef<Party>) {
    return strength == 0 ? replicas.terms.truth(true) : Term();
  };
  for (unsigned leaf = 0; leaf < replicas.layout.leaves.size(); ++leaf) {
    Ledger trial(replicas);
    if (slice.countsZeroEntries(leaf) &&
        answers.requireDetermined(trial, slice.ignoringZeroEntries(leaf), nothing))
      slice = slice.ignoringZeroEntries(leaf);
  }
  return slice;
}

} // namespace crdt::prove
