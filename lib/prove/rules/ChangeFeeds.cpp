#include "prove/rules/ChangeFeeds.h"

#include "prove/infer/Coverage.h"

namespace crdt::prove {
namespace {

/// A step of a replica, and what it has to rely on of two states other than a bystander.
struct FeedChange {
  StateChange change;
  std::vector<FactInstance> relied;
};

std::vector<FeedChange> feedChanges(Inference &inference, Term digestIsOld) {
  Replicas &replicas = inference.replicas;
  const Party &target = replicas.party("target");
  std::vector<FeedChange> changes;
  const auto addDelivery = [&](const std::string &name, const Effect &effect, std::vector<Party> inputs,
                               Term given) {
    changes.push_back({{name, target, target.with(effect.state), std::move(inputs),
                        [known = given && target.given](const Party *) { return known; }}});
  };
  for (unsigned index = 0; index < replicas.checked.calls.size(); ++index) {
    const SourceCall &call = replicas.call(index, replicas.party("source"), "source");
    changes.push_back({inference.changeBy(call)});
    if (call.sends.isFalse()) continue;
    addDelivery(call.method->name,
                replicas.checked.message ? replicas.deliver(target.state, call.effect.result)
                                         : replicas.merge(target.state, replicas.deltaOf(call).state),
                {call.source, call.after}, call.valid && call.sends);
  }
  const Party &other = replicas.party("other");
  const Party earlier = replicas.earlier(target);
  addDelivery(replicas.wholeMerge().method->name, replicas.merge(target.state, other.state), {other},
              other.given);
  for (const Summary *exchange : replicas.catchUps()) {
    addDelivery(exchange->method->name,
                replicas.summaries.apply(*exchange, target.state, {other.state, earlier.state}),
                {other, earlier}, other.given && digestIsOld);
    changes.back().relied = {{FactScope::Pair, earlier, other}};
  }
  return changes;
}

/// The steps for facts about two states that hold in one order. Of `plain` they assume all.
void addDirectedSteps(Replicas &replicas, Facts &plain, const FeedChange &one,
                      std::vector<InductionStep> &steps) {
  const StateChange &change = one.change;
  const Party &owner = change.owner;
  const Party &anyone = replicas.party("anyone");
  const Party &peer = replicas.party("peer");
  std::vector<Party> others = change.inputs;
  steps.push_back(
      {change.name,
       change.given(nullptr) && plain.hold(coexist(owner, others)),
       {},
       {{FactScope::Pair, change.after, change.after}, {FactScope::Owner, change.after, change.after}}});
  steps.push_back({change.name,
                   replicas.terms.all({change.given(&peer), peer.given, replicas.distinct(owner, peer)}),
                   {},
                   {{FactScope::Owner, peer, change.after}}});

  others.push_back(anyone);
  const Term given = change.given(&anyone) && anyone.given && plain.hold(coexist(owner, others));
  steps.push_back({change.name,
                   given,
                   {{FactScope::Pair, anyone, owner}, {FactScope::Owner, owner, anyone}},
                   {{FactScope::Pair, anyone, change.after}, {FactScope::Owner, change.after, anyone}}});
  std::vector<FactInstance> asAsker = one.relied;
  asAsker.insert(asAsker.end(), {{FactScope::Pair, owner, anyone}, {FactScope::Owner, owner, anyone}});
  if (!change.inputs.empty()) asAsker.push_back({FactScope::Pair, change.inputs.front(), anyone});
  steps.push_back({change.name, given, std::move(asAsker), {{FactScope::Pair, change.after, anyone}}});
}

} // namespace

bool keepsCursors(Replicas &replicas) {
  const Summary &whole = replicas.wholeMerge();
  const std::vector<const smt::Symbol *> read = smt::symbolsIn(whole.effect.state);
  return replicas.idType && llvm::any_of(llvm::enumerate(whole.arguments.front().symbols), [&](auto leaf) {
           return replicas.isConstant(leaf.index()) && llvm::is_contained(read, leaf.value());
         });
}

Term whatCursorsCover(Inference &inference, const Slice &slice, Term digestIsOld) {
  Replicas &replicas = inference.replicas;
  const std::vector<FeedChange> changes = feedChanges(inference, digestIsOld);
  Guesser guesser(replicas, inference.usages(), inference.subjects());
  for (const int container : guesser.tables.containers) {
    const std::size_t first = guesser.groups.size();
    guessWithinState(guesser, container, FactScope::Replica);
    guessOwnerAndAnyone(guesser, container, GuessBreadth::Usual);
    for (FactGroup &group : llvm::drop_begin(guesser.groups, first)) group.container = container;
  }
  std::vector<InductionStep> steps = constructionSteps(replicas);
  for (const FeedChange &one : changes) addSteps(replicas, steps, one.change, false);
  Facts plain(replicas, inference.subjects(), std::exchange(guesser.groups, {}));
  plain.keepInductive(steps);

  guessCursors(guesser, slice);
  steps = constructionSteps(replicas);
  for (InductionStep &step : steps)
    for (const FactInstance &goal : std::vector(step.goals))
      if (goal.scope == FactScope::Pair) step.goals.push_back({FactScope::Pair, goal.second, goal.first});
  for (const FeedChange &one : changes) addDirectedSteps(replicas, plain, one, steps);
  Facts covering(replicas, inference.subjects(), std::move(guesser.groups));
  covering.keepInductive(steps);

  const Party asker = replicas.earlier(replicas.party("target"));
  const Party &sender = replicas.party("other");
  return plain.hold(coexist({}, {asker, sender})) &&
         covering.hold(FactInstance{FactScope::Pair, asker, sender});
}

} // namespace crdt::prove
