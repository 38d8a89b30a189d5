#include "prove/rules/Lockstep.h"

#include <llvm/ADT/Sequence.h>

namespace crdt::prove {

Lockstep::Lockstep(Replicas &replicas, const UsageClasses &usages) : replicas(replicas) {
  const TermList &id = replicas.party("peer").id;
  const auto isNumber = [](Term part) { return part->sort == smt::Sort::Int && part->freeVariables.empty(); };
  if (id.empty() || !llvm::all_of(id, isNumber)) return;
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves)) {
    if (replicas.isConstant(index) || leaf.isFixed()) continue;
    const std::size_t keys = std::min<std::size_t>(leaf.parameters.size(), symbolic::pointerKeyWidth);
    for (unsigned position = 0; position + id.size() <= keys; ++position)
      if (usages.ofKey(index, position) == usages.ofId(0))
        owned.push_back({static_cast<unsigned>(index), position});
  }

  const Party &first = replicas.initial("replica");
  const Party &second = replicas.initial("observer");
  keepIf(first.given && second.given, each(Relation::Equal, id, first.state, second.state));
  for (std::size_t before = 0; before != owned.size();) {
    before = owned.size();
    for (const unsigned index : llvm::seq<unsigned>(replicas.checked.calls.size()))
      testCall(replicas.call(index, replicas.party("source"), "source"));
    for (const Summary *merge : llvm::drop_begin(replicas.deliveries(), replicas.checked.effectors.size()))
      testMerge(*merge);
  }
}

TermList Lockstep::each(Relation relation, TermSpan id, TermSpan first, TermSpan second) const {
  TermList conditions;
  for (const auto [leaf, position] : owned) {
    const TermList &keys = replicas.layout.leaves[leaf].parameters;
    smt::Rewriter atId(TermSpan(keys).slice(position, id.size()), id);
    const Term one = atId(first[leaf]);
    const Term other = atId(second[leaf]);
    const Term isAtMost = one->sort == smt::Sort::Bool ? implies(one, other) : atMost(one, other);
    conditions.push_back(forAll(keys, relation == Relation::Equal ? equal(one, other) : isAtMost));
  }
  return conditions;
}

Term Lockstep::all(Relation relation, TermSpan id, TermSpan first, TermSpan second) const {
  return terms.all(each(relation, id, first, second));
}

void Lockstep::keepIf(Term premise, TermSpan goals) {
  const std::vector<bool> proved = replicas.solver.provesEach("lockstep", premise, goals);
  std::vector<Entries> kept;
  for (auto [index, entries] : llvm::enumerate(owned))
    if (proved[index]) kept.push_back(entries);
  owned = std::move(kept);
}

void Lockstep::testCall(const SourceCall &call) {
  const Party &peer = replicas.party("peer");
  const Party &target = replicas.party("target");
  const TermList &id = call.source.id;
  const TermList &before = call.source.state;
  const TermList &after = call.after.state;
  const TermList delivered = replicas.deliver(target.state, call.effect.result).state;
  const Term isForeign = replicas.distinct(peer, call.source);
  const Term isSent = terms.all({call.valid, call.sends, target.given});

  keepIf(call.valid && isForeign, each(Relation::Equal, peer.id, before, after));
  keepIf(isSent && isForeign, each(Relation::Equal, peer.id, target.state, delivered));
  keepIf(call.valid && !call.sends, each(Relation::Equal, id, before, after));
  keepIf(isSent && inStep(call.source, target.state), each(Relation::Equal, id, after, delivered));
  if (replicas.checked.hasMerge() || replicas.checked.atLeastOnce)
    keepIf(isSent, each(Relation::AtMost, id, before, after));
  if (replicas.checked.atLeastOnce)
    keepIf(isSent && all(Relation::AtMost, id, after, target.state),
           each(Relation::Equal, id, target.state, delivered));
}

void Lockstep::testMerge(const Summary &merge) {
  const TermList &id = replicas.party("peer").id;
  const Party &target = replicas.party("target");
  const Party &other = replicas.party("other");
  const TermList earlier = replicas.earlier(target).state;
  const TermList merged = replicas.summaries.apply(merge, target.state, {other.state, earlier}).state;
  for (auto [low, high] : {std::pair(&target, &other), std::pair(&other, &target)})
    keepIf(terms.all({target.given, other.given, all(Relation::AtMost, id, earlier, target.state),
                      all(Relation::AtMost, id, low->state, high->state)}),
           each(Relation::Equal, id, merged, high->state));
}

Term Lockstep::inStep(const Party &source, TermSpan state) const {
  return all(Relation::Equal, source.id, state, source.state);
}

Term Lockstep::isBehind(const Party &source, TermSpan state) const {
  return all(Relation::AtMost, source.id, state, source.state);
}

} // namespace crdt::prove
