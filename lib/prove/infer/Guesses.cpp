#include "prove/infer/Guesses.h"

#include "prove/infer/Coverage.h"
#include "prove/infer/Encodings.h"
#include "prove/infer/Masks.h"
#include "prove/infer/VectorClocks.h"
#include "prove/infer/WithinKeys.h"

namespace crdt::prove {

std::vector<FactGroup> declaredInvariants(Replicas &replicas, const Subjects &subjects) {
  std::vector<FactGroup> groups;
  for (auto [index, method] : llvm::enumerate(replicas.checked.invariants)) {
    const Effect effect =
        replicas.summaries.apply(replicas.summaryOf(method), subjects.first.state.leaves, {});
    const Term holds = replicas.terms.all(
        {effect.result.front(), !effect.failed, !effect.threw(), !anyOf(replicas.terms, effect.gaps)});
    groups.push_back({FactScope::Replica,
                      {},
                      replicas.terms.truth(true),
                      {{holds, method.name + "()", static_cast<int>(index)}}});
  }
  return groups;
}

std::vector<FactGroup> guessInvariants(Replicas &replicas, const UsageClasses &usages,
                                       const Subjects &subjects, GuessBreadth breadth, bool withDeltas) {
  Guesser guesser(replicas, usages, subjects);
  std::vector<FactGroup> &groups = guesser.groups;
  for (const int container : guesser.tables.containers) {
    const std::size_t first = groups.size();
    guessWithinState(guesser, container, FactScope::Replica);
    if (withDeltas) guessWithinState(guesser, container, FactScope::Any);
    guessBetweenStates(guesser, container, breadth);
    if (breadth == GuessBreadth::Wide) guessCompactness(guesser, container);
    guessOwnerAndAnyone(guesser, container, breadth);
    guessVectorClocks(guesser, container, FactScope::Replica);
    if (withDeltas) guessVectorClocks(guesser, container, FactScope::Any);
    guessEncodings(guesser, container);
    guessMasks(guesser, container);
    for (FactGroup &group : llvm::drop_begin(groups, first)) group.container = container;
  }
  guessCoverage(guesser);
  guessCountsInKeys(guesser);
  guessChecks(guesser);
  std::erase_if(groups, [](const FactGroup &group) { return group.facts.empty(); });
  llvm::append_range(groups, declaredInvariants(replicas, subjects));
  return std::move(groups);
}

} // namespace crdt::prove
