#include "prove/infer/Steps.h"

#include "prove/infer/Incarnations.h"

namespace crdt::prove {

std::vector<InductionStep> constructionSteps(Replicas &replicas) {
  const std::string &name = replicas.checked.constructor.name;
  const Party &first = replicas.initial("replica");
  const Party &second = replicas.initial("peer");
  std::vector<InductionStep> steps{
      {name,
       replicas.terms.all({first.given, second.given, replicas.distinct(first, second),
                           areBornApart(replicas, first, second)}),
       {},
       coexist({first, second})}};
  // The constructor's other arguments may leave no id for a second replica.
  if (!replicas.hasSpareIds()) steps.push_back({name, first.given, {}, coexist(first)});
  return steps;
}

void addSteps(Replicas &replicas, std::vector<InductionStep> &steps, const StateChange &change,
              bool withDeltas) {
  std::vector<std::pair<Party, Term>> made{{change.after, Term()}};
  if (change.delta) made.emplace_back(*change.delta, change.sends);
  const Party &anyone = replicas.party("anyone", withDeltas);
  const Party &peer = replicas.party("peer");
  std::vector<Party> others = change.inputs;

  InductionStep alone{change.name,
                      change.given(nullptr),
                      coexist(change.owner, others),
                      {{FactScope::Replica, change.after, change.after}}};
  InductionStep withPeer{
      change.name,
      replicas.terms.all({change.given(&peer), peer.given, replicas.distinct(change.owner, peer)}),
      coexist({change.owner, peer}, others)};
  others.push_back(anyone);
  InductionStep withAnyone{change.name,
                           change.given(&anyone) && anyone.given,
                           coexist(change.owner, others),
                           {{FactScope::Owner, change.after, anyone}}};
  for (const auto &[party, when] : made) {
    alone.goals.push_back({FactScope::Any, party, party, when});
    alone.goals.push_back({FactScope::Pair, party, party, when});
    alone.goals.push_back({FactScope::Pair, party, change.after, when});
    alone.goals.push_back({FactScope::Owner, change.after, party, when});
    withAnyone.goals.push_back({FactScope::Pair, party, anyone, when});
    withPeer.goals.push_back({FactScope::Owner, peer, party, when});
  }
  steps.insert(steps.end(), {alone, withAnyone, withPeer});
}

void addImaginedSteps(Replicas &replicas, std::vector<InductionStep> &steps, const StateChange &change,
                      bool withDeltas) {
  const Party &anyone = replicas.party("anyone", withDeltas);
  const Party &peer = replicas.party("peer");
  const Term given = change.given(nullptr);
  std::vector<Party> states = change.inputs;
  states.push_back(change.owner);
  steps.push_back({change.name, given, coexist({}, states), coexist({}, change.after)});
  steps.push_back(
      {change.name, given && peer.given, coexist(peer, states), {{FactScope::Owner, peer, change.after}}});
  states.push_back(anyone);
  steps.push_back(
      {change.name, given && anyone.given, coexist({}, states), {{FactScope::Pair, change.after, anyone}}});
}

} // namespace crdt::prove
