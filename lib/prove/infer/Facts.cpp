#include "prove/infer/Facts.h"

#include "symbolic/value/Binding.h"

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
  return &group == &goal ||
         (group.scope <= Scope::Any && (group.container == goal.container || group.container < 0));
}

} // namespace

std::vector<Relation> coexist(llvm::ArrayRef<Party> owners, llvm::ArrayRef<Party> others) {
  std::vector<Party> all = owners.vec();
  llvm::append_range(all, others);
  std::vector<Relation> relations;
  for (auto [index, party] : llvm::enumerate(all)) {
    relations.push_back({Scope::Any, party, party});
    if (!party.mayBeDelta) relations.push_back({Scope::Replica, party, party});
    for (const Party &other : llvm::ArrayRef(all).take_front(index + 1))
      relations.push_back({Scope::Pair, party, other});
    for (const Party &owner : owners) relations.push_back({Scope::Owner, owner, party});
  }
  return relations;
}

Subjects::Subjects(Model &model) {
  for (auto [subject, name] : {std::pair(&first, "a"), std::pair(&second, "b")}) {
    subject->state = model.context.layouts.unknown(model.layout, name);
    if (model.idType) subject->id = model.context.layouts.unknown(model.layoutOf(model.idType), "id");
  }
}

Facts::Facts(Model &model, const Subjects &subjects, std::vector<FactGroup> groups)
    : model(model), subjects(subjects), groups(std::move(groups)) {}

smt::Rewriter &Facts::rewriterFor(const Relation &relation) {
  std::vector<const smt::Node *> key;
  for (const TermList *part :
       {&relation.first.id, &relation.first.state, &relation.second.id, &relation.second.state})
    for (Term term : *part) key.push_back(term.get());
  auto [entry, isNew] = rewriters.try_emplace(std::move(key));
  if (!isNew) return entry->second;
  symbolic::Binding binding(model.context);
  for (auto [subject, party] :
       {std::pair(&subjects.first, &relation.first), std::pair(&subjects.second, &relation.second)}) {
    binding.add(subject->state, party->state);
    if (model.idType) binding.add(subject->id, party->id);
  }
  return entry->second = binding.withNewChoices();
}

Term Facts::hold(llvm::ArrayRef<Relation> relations, const FactGroup *near) {
  TermList conditions;
  for (const FactGroup &group : groups) {
    if (group.facts.empty() || (near && !supports(group, *near))) continue;
    const Term body = implies(group.guard, claimsOf(model.terms, group));
    for (const Relation &relation : relations) {
      if (relation.scope != group.scope) continue;
      const Term holds = forAll(group.variables, rewriterFor(relation)(body));
      conditions.push_back(relation.when.isSet() ? implies(relation.when, holds) : holds);
    }
  }
  return model.terms.all(conditions);
}

bool Facts::dropBroken(const Transition &transition) {
  smt::Terms &terms = model.terms;

  bool dropped = false;
  Term premise;
  for (FactGroup &group : groups) {
    while (witnesses.size() < group.variables.size())
      witnesses.push_back(terms.apply(terms.symbol("key", smt::Sort::Int)));
    smt::Rewriter atWitness(group.variables, TermSpan(witnesses).take_front(group.variables.size()));

    // What the step leaves as it was needs no solver.
    llvm::DenseSet<Term> assumed;
    for (const Relation &relation : transition.premises)
      if (relation.scope == group.scope && !relation.when.isSet())
        for (const FactGroup::Fact &fact : group.facts)
          assumed.insert(rewriterFor(relation)(implies(group.guard, fact.claim)));

    TermList goals(group.facts.size(), terms.truth(true));
    for (const Relation &relation : transition.goals) {
      if (relation.scope != group.scope) continue;
      for (auto [goal, fact] : llvm::zip(goals, group.facts)) {
        const Term holds = rewriterFor(relation)(implies(group.guard, fact.claim));
        if (!assumed.contains(holds))
          goal = goal && implies(relation.when.isSet() ? relation.when : terms.truth(true), atWitness(holds));
      }
    }
    if (terms.all(goals).isTrue()) continue;

    // Few premises make a quick query, whose answer also survives the loss of other facts.
    const std::string name = "invariants-" + transition.name;
    const std::vector<bool> easy =
        model.solver.provesEach(name, transition.given && hold(transition.premises, &group), goals);
    for (auto [index, goal] : llvm::enumerate(goals))
      if (easy[index]) goal = terms.truth(true);
    if (terms.all(goals).isTrue()) continue;
    if (!premise.isSet()) premise = transition.given && hold(transition.premises);
    const std::vector<bool> proved = model.solver.provesEach(name, premise, goals);
    std::vector<FactGroup::Fact> kept;
    for (auto [index, fact] : llvm::enumerate(group.facts)) {
      if (proved[index])
        kept.push_back(std::move(fact));
      else
        broken.try_emplace(fact.declared, transition.name);
    }
    if (kept.size() < group.facts.size()) {
      dropped = true;
      premise = {};
    }
    group.facts = std::move(kept);
  }
  return dropped;
}

void Facts::keepInductive(llvm::ArrayRef<Transition> transitions) {
  std::size_t quiet = 0;
  for (std::size_t next = 0; quiet < transitions.size() && !empty(); next = (next + 1) % transitions.size())
    quiet = dropBroken(transitions[next]) ? 0 : quiet + 1;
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
