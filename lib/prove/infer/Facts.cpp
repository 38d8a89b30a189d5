#include "prove/infer/Facts.h"

#include "symbolic/value/Substitution.h"

#include <llvm/ADT/DenseSet.h>

namespace crdt::prove {
namespace {

Term claimsOf(smt::Terms &terms, const FactGroup &group) {
  TermList claims;
  for (const FactGroup::Fact &fact : group.facts) claims.push_back(fact.claim);
  return terms.all(claims);
}

/// Whether facts of `group` are the likeliest to keep those of `goal`: themselves, and the simple ones on the
/// same rows.
bool supports(const FactGroup &group, const FactGroup &goal) {
  const bool isOfOneState = group.scope == FactScope::Replica || group.scope == FactScope::Any;
  return &group == &goal || (isOfOneState && (group.container == goal.container || group.container < 0));
}

} // namespace

std::vector<FactInstance> coexist(llvm::ArrayRef<Party> owners, llvm::ArrayRef<Party> others) {
  std::vector<Party> all = owners.vec();
  llvm::append_range(all, others);
  std::vector<FactInstance> instances;
  for (auto [index, party] : llvm::enumerate(all)) {
    instances.push_back({FactScope::Any, party, party});
    if (!party.mayBeDelta) instances.push_back({FactScope::Replica, party, party});
    for (const Party &other : llvm::ArrayRef(all).take_front(index + 1))
      instances.push_back({FactScope::Pair, party, other});
    for (const Party &owner : owners) instances.push_back({FactScope::Owner, owner, party});
  }
  return instances;
}

Subjects::Subjects(Replicas &replicas) {
  for (auto [subject, name] : {std::pair(&first, "a"), std::pair(&second, "b")}) {
    subject->state = replicas.vocabulary.layouts.unknown(replicas.layout, name);
    if (replicas.idType)
      subject->id = replicas.vocabulary.layouts.unknown(replicas.layoutOf(replicas.idType), "id");
  }
  constexpr unsigned usualKeys = 8;
  while (keys.size() < usualKeys)
    keys.push_back(replicas.terms.apply(replicas.terms.symbol("key", smt::Sort::Int)));
}

Facts::Facts(Replicas &replicas, const Subjects &subjects, std::vector<FactGroup> groups)
    : replicas(replicas), subjects(subjects), groups(std::move(groups)) {}

smt::Rewriter &Facts::rewriterFor(const FactInstance &instance) {
  std::vector<const smt::Node *> key;
  for (const TermList *part :
       {&instance.first.id, &instance.first.state, &instance.second.id, &instance.second.state})
    for (Term term : *part) key.push_back(term.get());
  auto [entry, isNew] = rewriters.try_emplace(std::move(key));
  if (!isNew) return entry->second;
  symbolic::Substitution substitution(replicas.vocabulary);
  for (auto [subject, party] :
       {std::pair(&subjects.first, &instance.first), std::pair(&subjects.second, &instance.second)}) {
    substitution.add(subject->state, party->state);
    if (replicas.idType) substitution.add(subject->id, party->id);
  }
  return entry->second = substitution.withNewChoices();
}

Term Facts::hold(llvm::ArrayRef<FactInstance> instances, const FactGroup *near) {
  TermList conditions;
  for (const FactGroup &group : groups) {
    if (group.facts.empty() || (near && !supports(group, *near))) continue;
    const Term body = implies(group.guard, claimsOf(replicas.terms, group));
    for (const FactInstance &instance : instances) {
      if (instance.scope != group.scope) continue;
      const Term holds = forAll(group.variables, rewriterFor(instance)(body));
      conditions.push_back(instance.when.isSet() ? implies(instance.when, holds) : holds);
    }
  }
  return replicas.terms.all(conditions);
}

/// `premise` keeps all that the step may assume from one call to the next. It is null until that is needed.
bool Facts::dropBroken(const InductionStep &step, FactGroup &group, Term &premise) {
  smt::Terms &terms = replicas.terms;
  if (llvm::all_of(group.facts, [](const FactGroup::Fact &fact) { return fact.isSettled; }) ||
      llvm::none_of(step.goals, [&](const FactInstance &goal) { return goal.scope == group.scope; }))
    return false;
  while (witnesses.size() < group.variables.size())
    witnesses.push_back(terms.apply(terms.symbol("key", smt::Sort::Int)));
  smt::Rewriter atWitness(group.variables, TermSpan(witnesses).take_front(group.variables.size()));

  // What the step leaves as it was needs no solver.
  llvm::DenseSet<Term> assumed;
  for (const FactInstance &instance : step.premises)
    if (instance.scope == group.scope && !instance.when.isSet())
      for (const FactGroup::Fact &fact : group.facts)
        assumed.insert(rewriterFor(instance)(implies(group.guard, fact.claim)));

  TermList goals(group.facts.size(), terms.truth(true));
  for (const FactInstance &instance : step.goals) {
    if (instance.scope != group.scope) continue;
    for (auto [goal, fact] : llvm::zip(goals, group.facts)) {
      if (fact.isSettled) continue;
      const Term holds = rewriterFor(instance)(implies(group.guard, fact.claim));
      if (!assumed.contains(holds))
        goal = goal && implies(instance.when.isSet() ? instance.when : terms.truth(true), atWitness(holds));
    }
  }
  if (terms.all(goals).isTrue()) return false;

  const Term given =
      group.needsFiniteness && step.fromFiniteness.isSet() ? step.given && step.fromFiniteness : step.given;
  // Few premises make a quick query, whose answer also survives the loss of other facts.
  const std::string name = "invariants-" + step.name;
  const std::vector<bool> easy =
      replicas.solver.provesEach(name, given && hold(step.premises, &group), goals);
  for (auto [index, goal] : llvm::enumerate(goals))
    if (easy[index]) goal = terms.truth(true);
  if (terms.all(goals).isTrue()) return false;
  if (!premise.isSet()) premise = step.given && hold(step.premises);
  const std::vector<bool> proved =
      replicas.solver.provesEach(name, given == step.given ? premise : premise && given, goals);
  if (!llvm::is_contained(proved, false)) return false;
  std::vector<FactGroup::Fact> kept;
  for (auto [index, fact] : llvm::enumerate(group.facts)) {
    if (proved[index])
      kept.push_back(std::move(fact));
    else
      broken.try_emplace(fact.declared, step.name);
  }
  group.facts = std::move(kept);
  premise = {};
  return true;
}

void Facts::settle(const Facts *inductive) {
  const auto statementOf = [](const FactGroup &group, const FactGroup::Fact &fact) {
    return std::pair(static_cast<unsigned>(group.scope),
                     forAll(group.variables, implies(group.guard, fact.claim)));
  };
  llvm::DenseSet<std::pair<unsigned, Term>> known;
  if (inductive)
    for (const FactGroup &group : inductive->groups)
      for (const FactGroup::Fact &fact : group.facts) known.insert(statementOf(group, fact));
  for (FactGroup &group : groups)
    for (FactGroup::Fact &fact : group.facts)
      fact.isSettled = inductive && known.contains(statementOf(group, fact));
}

void Facts::keepInductive(llvm::ArrayRef<InductionStep> steps, const Facts *inductive) {
  settle(inductive);
  for (std::size_t quiet = 0, next = 0; quiet < steps.size(); next = (next + 1) % steps.size()) {
    ++quiet;
    Term premise;
    for (FactGroup &group : groups)
      if (dropBroken(steps[next], group, premise)) quiet = 0;
  }
}

bool Facts::empty() const {
  return llvm::all_of(groups, [](const FactGroup &group) { return group.facts.empty(); });
}

std::vector<std::string> Facts::describe() const {
  std::vector<std::string> texts;
  for (const FactGroup &group : groups)
    for (const FactGroup::Fact &fact : group.facts)
      if (!llvm::is_contained(texts, fact.text)) texts.push_back(fact.text);
  return texts;
}

std::optional<std::string> Facts::whatBreaks(unsigned invariant) const {
  const auto found = broken.find(static_cast<int>(invariant));
  return found == broken.end() ? std::nullopt : std::optional(found->second);
}

} // namespace crdt::prove
