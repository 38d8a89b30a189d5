#include "prove/Analysis.h"

namespace crdt::prove {
namespace {

bool takesTokens(const Call &call) {
  return llvm::any_of(call.method->parameters, [](const ir::Parameter &one) { return isToken(one); });
}

} // namespace

const Sorts &Analysis::sorts() { return knownSorts ? *knownSorts : knownSorts.emplace(model); }
const Subjects &Analysis::subjects() { return knownSubjects ? *knownSubjects : knownSubjects.emplace(model); }
Freshness &Analysis::freshness() {
  return knownFreshness ? *knownFreshness : knownFreshness.emplace(model, sorts(), subjects());
}

Term Analysis::unseenBy(const Call &call, const Party &party) {
  return takesTokens(call) ? freshness().unseenBy(call, party) : model.terms.truth(true);
}
Term Analysis::atSource(const Call &call) {
  return takesTokens(call) ? freshness().atSource(call) : model.terms.truth(true);
}

std::shared_ptr<Facts> Analysis::invariants(const std::string &name, Breadth breadth, bool withDeltas,
                                            llvm::function_ref<std::vector<Transition>()> transitions) {
  const std::pair key(name, breadth);
  if (auto known = knownInvariants.find(key); known != knownInvariants.end()) return known->second;
  auto facts = std::make_shared<Facts>(
      model, subjects(),
      breadth == Breadth::Declared ? declaredInvariants(model, subjects())
                                   : guessInvariants(model, sorts(), subjects(), breadth, withDeltas));
  if (!facts->empty()) facts->keepInductive(transitions());
  if (!name.empty()) knownInvariants[key] = facts;
  return facts;
}

std::shared_ptr<Guards> &Analysis::plainGuards(const Discipline &discipline, const View &view) {
  for (KeptGuards &kept : knownGuards)
    if (kept.discipline == discipline && kept.view == view) return kept.guards;
  return knownGuards.emplace_back(KeptGuards{discipline, view}).guards;
}

bool Analysis::canWiden() {
  const auto count = [&](Breadth breadth) {
    std::size_t facts = 0;
    for (const FactGroup &group : guessInvariants(model, sorts(), subjects(), breadth, false))
      facts += group.facts.size();
    return facts;
  };
  return count(Breadth::Wide) > count(Breadth::Usual);
}

Transition Analysis::beginning() {
  const Party &first = model.initial("replica");
  const Party &second = model.initial("peer");
  return {model.checked.constructor.name,
          model.terms.all({first.given, second.given, model.distinct(first, second)}),
          {},
          coexist({first, second})};
}

Analysis::Move Analysis::moveOf(const Call &call) {
  Move move{call.method->name, call.source, call.after};
  // Nothing that exists by now follows the call.
  move.given = [this, &call](const Party *bystander) {
    return model.terms.all(
        {call.valid, atSource(call), bystander ? unseenBy(call, *bystander) : model.terms.truth(true)});
  };
  return move;
}

void Analysis::addMove(std::vector<Transition> &transitions, const Move &move, bool withDeltas) {
  std::vector<std::pair<Party, Term>> made{{move.after, Term()}};
  if (move.delta) made.emplace_back(*move.delta, move.sends);
  const Party &anyone = model.party("anyone", withDeltas);
  const Party &peer = model.party("peer");
  std::vector<Party> others = move.inputs;

  Transition alone{move.name,
                   move.given(nullptr),
                   coexist(move.owner, others),
                   {{Scope::Replica, move.after, move.after}}};
  Transition withPeer{move.name,
                      model.terms.all({move.given(&peer), peer.given, model.distinct(move.owner, peer)}),
                      coexist({move.owner, peer}, others)};
  others.push_back(anyone);
  Transition withAnyone{move.name,
                        move.given(&anyone) && anyone.given,
                        coexist(move.owner, others),
                        {{Scope::Owner, move.after, anyone}}};
  for (const auto &[party, when] : made) {
    alone.goals.push_back({Scope::Any, party, party, when});
    alone.goals.push_back({Scope::Pair, party, party, when});
    alone.goals.push_back({Scope::Pair, party, move.after, when});
    alone.goals.push_back({Scope::Owner, move.after, party, when});
    withAnyone.goals.push_back({Scope::Pair, party, anyone, when});
    withPeer.goals.push_back({Scope::Owner, peer, party, when});
  }
  transitions.insert(transitions.end(), {alone, withAnyone, withPeer});
}

TermList scalarsOf(const Call &call) {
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
  std::string name = "obligation";
  for (const ir::Method *method : obligation.methods) name += "-" + method->name;
  for (unsigned level = weakest; level <= strongest; ++level) {
    const Term premise = obligation.premise(level);
    if (!premise.isSet()) break;
    last = model.solver.prove(name, premise, obligation.goal, obligation.watched);
    if (!last.proved) continue;
    strength = std::max(strength, level);
    return true;
  }
  return false;
}

bool Ledger::require(const Obligation &obligation, unsigned weakest) {
  if (follows(obligation, weakest)) return true;
  Obstacle obstacle{.kind = obligation.kind, .location = obligation.methods.front()->location};
  const symbolic::Choice *choice = model.summaries.choiceIn(obligation.goal);
  if (choice && choice->kind == symbolic::Choice::Kind::Approximation) obstacle = model.gapAt(choice->site);
  if (last.ranOut)
    obstacle = {.kind = Obstacle::Kind::Limit,
                .detail = "the limit on the solver's work",
                .location = obstacle.location};
  for (const ir::Method *method : obligation.methods) obstacle.methods.push_back(method->name);
  proof.obstacle = obstacle;
  proof.leads = last.values;
  return false;
}

bool Ledger::requireSafe(const Effect &effect, bool delivery, Obligation obligation) {
  obligation.kind = Obstacle::Kind::NeverFails;
  const Term gap = anyOf(model.terms, effect.gaps);
  obligation.goal = delivery ? !gap && !anyOf(model.terms, effect.failures) : !gap;
  if (follows(obligation)) return true;

  for (const Incident &incident : effect.gaps) {
    obligation.goal = !incident.when;
    if (require(obligation)) continue;
    proof.obstacle = model.gapAt(incident.site);
    return false;
  }
  for (const Incident &incident : delivery ? llvm::ArrayRef(effect.failures) : llvm::ArrayRef<Incident>()) {
    obligation.goal = !incident.when;
    if (require(obligation)) continue;
    if (proof.obstacle && proof.obstacle->kind == Obstacle::Kind::NeverFails) {
      proof.obstacle->detail = incident.site.what;
      proof.obstacle->location = model.checked.module.locate(incident.site.position);
    }
    return false;
  }
  return true;
}

bool Ledger::requireCallable() {
  const ir::Class &checked = model.checked;
  const Term always = model.terms.truth(true);
  const Summary &constructor = model.summaryOf(checked.constructor);
  if (!requireSafe(constructor.effect, false,
                   {.methods = {&checked.constructor},
                    .premise = [&](unsigned level) { return level == 0 ? always : Term(); }}))
    return false;
  proof.promises = constructor.promises;

  // A contradiction among the premises would prove anything.
  const auto isPossible = [&](const ir::Method &method, Term condition) {
    if (!model.solver.proves("promises-" + method.name, always, !condition)) return true;
    proof.obstacle = {Obstacle::Kind::Unsupported,
                      "a method that fails or breaks its promise on every call",
                      {method.name},
                      method.location};
    return false;
  };
  const Party &first = model.initial("replica");
  const Party &second = model.initial("peer");
  if (!isPossible(checked.constructor, first.given && second.given)) return false;
  for (const ir::Method &method : checked.calls) {
    const Summary &summary = model.summaryOf(method);
    if (!isPossible(method, !summary.effect.failed || anyOf(model.terms, summary.effect.gaps))) return false;
    for (const std::string &promise : summary.promises)
      if (!llvm::is_contained(proof.promises, promise)) proof.promises.push_back(promise);
  }
  return true;
}

} // namespace crdt::prove
