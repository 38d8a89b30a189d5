#include "prove/infer/Steps.h"

namespace crdt::prove {

InductionStep constructionStep(Replicas &replicas) {
  const Party &first = replicas.initial("replica");
  const Party &second = replicas.initial("peer");
  return {replicas.checked.constructor.name,
          replicas.terms.all({first.given, second.given, replicas.distinct(first, second)}),
          {},
          coexist({first, second})};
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

} // namespace crdt::prove
