#include "prove/base/Ledger.h"

#include "prove/base/Instance.h"

namespace crdt::prove {

TermList scalarsOf(const SourceCall &call) {
  TermList scalars;
  for (auto [parameter, argument] : llvm::zip(call.method->parameters, call.arguments))
    for (Term leaf : argument)
      if (parameter.type->kind != ir::Kind::String && parameter.type->kind != ir::Kind::Float &&
          leaf.is(smt::Kind::Apply) && leaf->operands.empty() && leaf->sort == smt::Sort::Int)
        scalars.push_back(leaf);
  return scalars;
}

bool Ledger::follows(const Obligation &obligation, unsigned weakest, unsigned strongest) {
  if (obligation.goal.isTrue()) return true;
  lastPremise = {};
  std::string name = "obligation";
  for (const ir::Method *method : obligation.methods) name += "-" + method->name;
  for (unsigned level = weakest; level <= strongest; ++level) {
    const Term premise = obligation.premise(level);
    if (!premise.isSet()) break;
    lastPremise = premise;
    last = replicas.solver.prove(name, premise, obligation.goal, obligation.watched);
    if (!last.proved) continue;
    strength = std::max(strength, level);
    return true;
  }
  return false;
}

bool Ledger::require(const Obligation &obligation, unsigned weakest) {
  if (follows(obligation, weakest)) return true;
  Obstacle obstacle{.kind = obligation.kind, .location = obligation.methods.front()->location};
  const symbolic::Choice *choice = replicas.summaries.choiceIn(obligation.goal);
  if (choice && choice->kind == symbolic::Choice::Kind::Approximation)
    obstacle = replicas.gapAt(choice->site);
  if (last.ranOut)
    obstacle = {.kind = Obstacle::Kind::Limit,
                .detail = "the limit on the solver's work",
                .location = obstacle.location};
  for (const ir::Method *method : obligation.methods) obstacle.methods.push_back(method->name);
  if (obstacle.kind == obligation.kind && lastPremise.isSet())
    obstacle.findInstance = instanceAgainst(replicas, obligation.methods, lastPremise, obligation.goal);
  proof.obstacle = obstacle;
  proof.leads = last.values;
  return false;
}

bool Ledger::requireSafe(const Effect &effect, Obligation obligation) {
  obligation.kind = Obstacle::Kind::NeverFails;
  const Term gap = anyOf(replicas.terms, effect.gaps);
  obligation.goal = !gap && !anyOf(replicas.terms, effect.failures);
  if (follows(obligation)) return true;

  for (const Hazard &hazard : effect.gaps) {
    obligation.goal = !hazard.when;
    if (require(obligation)) continue;
    proof.obstacle = replicas.gapAt(hazard.site);
    return false;
  }
  for (const Hazard &hazard : effect.failures) {
    obligation.goal = !hazard.when;
    if (require(obligation)) continue;
    if (proof.obstacle && proof.obstacle->kind == Obstacle::Kind::NeverFails) {
      proof.obstacle->detail = hazard.site.what;
      proof.obstacle->location = replicas.checked.module.locate(hazard.site.position);
    }
    return false;
  }
  return true;
}

bool Ledger::requireCallable() {
  const ir::Class &checked = replicas.checked;
  const Term always = replicas.terms.truth(true);
  const Summary &constructor = replicas.summaryOf(checked.constructor);
  if (!requireSafe(constructor.effect, {.methods = {&checked.constructor}, .premise = [&](unsigned level) {
                                          return level == 0 ? always : Term();
                                        }}))
    return false;
  proof.promises = constructor.promises;

  // A contradiction among the premises would prove anything.
  const auto isPossible = [&](const ir::Method &method, Term condition, const char *otherwise) {
    if (!replicas.solver.proves("promises-" + method.name, always, !condition)) return true;
    proof.obstacle = {Obstacle::Kind::Unsupported, otherwise, {method.name}, method.location};
    return false;
  };
  const char *const neverReturns = "a method that fails or breaks its promise on every call";
  const Party &first = replicas.initial("replica");
  const Party &second = replicas.initial("peer");
  if (!isPossible(checked.constructor, first.given && second.given, neverReturns) ||
      (!replicas.hasSpareIds() &&
       !isPossible(checked.constructor, first.given && second.given && replicas.distinct(first, second),
                   "replica ids of which no two are both valid and distinct")))
    return false;
  for (auto [index, method] : llvm::enumerate(checked.calls)) {
    const Summary &summary = replicas.summaryOf(method);
    if (!isPossible(method, !summary.effect.failed || anyOf(replicas.terms, summary.effect.gaps),
                    neverReturns))
      return false;
    if (llvm::any_of(method.parameters, isToken) &&
        !isPossible(method, replicas.call(index, replicas.party("source"), "source").wellFormed,
                    "a method whose fresh and clock parameters no values can fit"))
      return false;
    for (const std::string &promise : summary.promises)
      if (!llvm::is_contained(proof.promises, promise)) proof.promises.push_back(promise);
  }
  return true;
}

} // namespace crdt::prove
