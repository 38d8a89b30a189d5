#include "prove/Guide.h"

#include <llvm/Support/SaveAndRestore.h>

namespace crdt::prove {

DeadEnds::Key Guide::keyOf(Theory &theory, const Route &route) {
  const auto &[policy, marks] = route.discipline;
  std::vector<std::uint64_t> words{hasher.of(theory.summaries),
                                   FormulaHasher::of(llvm::StringRef(policy.name)),
                                   static_cast<std::uint64_t>(route.breadth),
                                   route.slice,
                                   marks.red.size(),
                                   marks.sync.size()};
  llvm::append_range(words, marks.red);
  for (const auto *pairs : {&marks.sync, &marks.keys})
    for (const auto &[first, second] : *pairs) words.insert(words.end(), {first, second});
  if (route.goal.property)
    words.push_back(hasher.of(
        theory.replicas.summaryOf(theory.summaries.checked.invariants[route.goal.property->index])));
  return FormulaHasher::of(words);
}

std::shared_ptr<Facts> Guide::sift(Key steps, std::vector<FactGroup> guesses, Inference::Induct induct) {
  std::vector<std::uint64_t> words{steps};
  std::set<Key> dropped;
  for (const FactGroup &group : guesses)
    for (const FactGroup::Fact &fact : group.facts) {
      words.push_back(hasher.of(fact.claim));
      if (fact.declared < 0) dropped.insert(FormulaHasher::of(fact.text));
    }
  llvm::sort(words);
  const Key induction = FormulaHasher::of(words);
  const std::set<Key> droppedBefore = deadEnds->recallDroppedGuesses(induction);
  for (FactGroup &group : guesses)
    std::erase_if(group.facts, [&](const FactGroup::Fact &fact) {
      return fact.declared < 0 && droppedBefore.contains(FormulaHasher::of(fact.text));
    });

  std::shared_ptr<Facts> facts = induct(std::move(guesses));
  for (const std::string &text : facts->describe()) dropped.erase(FormulaHasher::of(text));
  if (!dropped.empty()) deadEnds->noteDroppedGuesses(induction, dropped);
  return facts;
}

Proof Guide::follow(Theory &theory, const Route &route, llvm::function_ref<Proof()> attempt) {
  using Ending = DeadEnds::Attempt::Ending;
  // Other attempts read code that no key covers.
  const bool hasKey = !route.goal.ofCollectors &&
                      route.discipline.policy.conflict != ir::Conflict::Declared &&
                      (!route.goal.property || route.goal.property->kind == ir::Property::Kind::Invariant);
  if (!deadEnds || !hasKey) return attempt();

  const Key setting = keyOf(theory, route);
  const Key key = FormulaHasher::of({setting, allowance});
  const std::optional<DeadEnds::Attempt> before = deadEnds->recallAttempt(key);
  const std::uint64_t start = solver.work();
  const auto note = [&](Ending ending, const Obstacle &obstacle) {
    const std::uint64_t done = solver.work() - start;
    const std::uint64_t unaided = std::max(done, before ? before->work : 0);
    if (charged.insert(key).second) workSpared += unaided - done;
    deadEnds->noteAttempt(key, {ending, obstacle.kind, obstacle.detail, unaided});
  };
  const llvm::SaveAndRestore<Inference::Sieve> sieve(
      theory.inference.sieve,
      [&](const std::string &name, std::vector<FactGroup> guesses, Inference::Induct induct) {
        // Steps that have a name are the same in each attempt.
        const Key steps = name.empty()
                              ? setting
                              : FormulaHasher::of({hasher.of(theory.summaries), FormulaHasher::of(name)});
        return sift(steps, std::move(guesses), induct);
      });
  try {
    if (before && before->ending == Ending::WorkSpent) throw smt::Solver::WorkSpent();
    Proof proof = before && before->ending == Ending::Obstacle
                      ? Proof{Obstacle{before->obstacle, before->detail}}
                      : attempt();
    note(proof.proved() ? Ending::Proof : Ending::Obstacle, proof.obstacle.value_or(Obstacle()));
    return proof;
  } catch (const smt::Solver::WorkSpent &) {
    note(Ending::WorkSpent, {});
    throw;
  }
}

} // namespace crdt::prove
