#include "prove/compose/Partition.h"

#include "prove/compose/Untangle.h"

#include <llvm/ADT/Sequence.h>

namespace crdt::prove {

Partition::Partition(Replicas &replicas, SameAnswers &answers)
    : replicas(replicas), companions(replicas.layout.leaves.size()), onDelivery(companions),
      atSource(companions) {
  const ir::Class &checked = replicas.checked;
  const TermList &generic = replicas.summaries.generic.leaves;
  const auto add = [&](const Summary &summary) -> const Effect & {
    hazardous.push_back(summary.method);
    const Effect &effect = (untangled[summary.method] = untangle(summary, generic, reads)).effect;
    llvm::BitVector &changed = changes[summary.method] = llvm::BitVector(generic.size());
    for (unsigned leaf = 0; leaf < generic.size(); ++leaf)
      if (effect.state[leaf] != generic[leaf]) changed.set(leaf);
    return effect;
  };
  for (const Summary *delivery : replicas.deliveries()) add(*delivery);
  for (const ir::Method &call : checked.calls) add(replicas.summaryOf(call));
  for (const ir::Method &query : checked.queries) {
    TermList &terms = answerTerms[&query];
    if (answers.goesByFootprint(query)) {
      for (const unsigned leaf : answers.leavesReadBy(query)) terms.push_back(generic[leaf]);
      continue;
    }
    const Effect &effect = add(replicas.summaryOf(query));
    terms = effect.result;
    terms.push_back(effect.exception);
  }
  if (checked.queries.empty())
    for (const unsigned leaf : answers.comparedFields())
      answerTerms[&checked.constructor].push_back(generic[leaf]);

  findCompanions(replicas.layout, 0);
  findDependencies();
  findCores();
  if (shares.empty()) return;
  for (const auto &[query, terms] : answerTerms) {
    llvm::DenseSet<Term> done;
    for (Term term : terms) shareOutAnswer(*query, term, done);
  }
  for (const ir::Method *method : hazardous) {
    const Effect &effect = summaryOf(*method).effect;
    for (const Hazard &gap : effect.gaps) dutiesFor(*method, gap.when).gaps.push_back(gap);
    for (const Hazard &failure : effect.failures)
      dutiesFor(*method, failure.when).failures.push_back(failure);
  }
}

void Partition::findCompanions(const Layout &layout, unsigned offset) {
  if (layout.parts.empty()) return;
  const unsigned ownLeaves = layout.parts.front().offset;
  const bool isMap = layout.isContainer() && !layout.isSequence();
  if (ownLeaves > 0) {
    for (unsigned leaf = 1; leaf < layout.leaves.size(); ++leaf)
      addLeaves(companions[offset + leaf], {offset});
    for (unsigned leaf = 1; leaf < ownLeaves + (isMap ? layout.key().leaves.size() : 0); ++leaf)
      addLeaves(companions[offset], {offset + leaf});
  }
  for (const Layout::Part &part : layout.parts) findCompanions(*part.layout, offset + part.offset);
}

void Partition::addSourcesOf(Term term, LeafList &leaves) {
  for (const unsigned leaf : reads.in(term).message) addLeaves(leaves, messageSources[leaf]);
}

void Partition::findDependencies() {
  const ir::Class &checked = replicas.checked;
  if (checked.message) messageSources.resize(replicas.layoutOf(checked.message).leaves.size());
  for (const ir::Method &call : checked.calls) {
    const Effect &effect = summaryOf(call).effect;
    LeafList tested = reads.in(effect.failed).state;
    addLeaves(tested, reads.in(effect.exception).state);
    if (checked.message) addLeaves(tested, reads.in(effect.result.front()).state);
    const auto note = [&](LeafList &sources, Term term) {
      addLeaves(sources, reads.in(term).state);
      addLeaves(sources, tested);
    };
    for (const unsigned leaf : changedBy(call).set_bits()) note(atSource[leaf], effect.state[leaf]);
    // What housekeeping drops is left out of the comparison only beside what tells it to.
    if (summaryOf(call).isQuiet)
      for (const unsigned leaf : changedBy(call).set_bits())
        addLeaves(onDelivery[leaf], reads.in(effect.state[leaf]).state);
    if (!checked.message && !call.returnsDelta) continue;
    for (auto [leaf, term] : llvm::enumerate(effect.result))
      if (!term.is(smt::Kind::Constant)) note(checked.message ? messageSources[leaf] : atSource[leaf], term);
  }
  for (const Summary *delivery : replicas.deliveries())
    for (const unsigned leaf : changedBy(*delivery->method).set_bits()) {
      const Term after = summaryOf(*delivery->method).effect.state[leaf];
      addLeaves(onDelivery[leaf], reads.in(after).state);
      addSourcesOf(after, atSource[leaf]);
    }
}

/// Leaves that never change belong to no core, since any part can take them in.
llvm::BitVector Partition::coreAround(const LeafList &leaves) const {
  llvm::BitVector core(companions.size());
  for (LeafList waiting = leaves; !waiting.empty();) {
    const unsigned leaf = waiting.back();
    waiting.pop_back();
    if (core.test(leaf) || replicas.isConstant(leaf)) continue;
    core.set(leaf);
    llvm::append_range(waiting, companions[leaf]);
    llvm::append_range(waiting, onDelivery[leaf]);
  }
  return core;
}

void Partition::findCores() {
  const auto isScalar = [&](unsigned leaf) {
    return replicas.layout.leaves[leaf].role == Leaf::Role::Scalar;
  };
  LeafList answered;
  for (const auto &[query, terms] : answerTerms)
    for (Term term : terms) addLeaves(answered, reads.in(term).state);
  observed = coreAround(answered);

  // Values that go by one stamp stay together.
  std::vector<llvm::BitVector> cores;
  std::map<LeafList, std::size_t> byStamp;
  for (const unsigned leaf : answered) {
    llvm::BitVector core = coreAround({leaf});
    LeafList stamp;
    llvm::copy_if(core.set_bits(), std::back_inserter(stamp), [&](unsigned other) { return other != leaf; });
    const std::size_t index = isScalar(leaf) && llvm::any_of(stamp, isScalar)
                                  ? byStamp.try_emplace(std::move(stamp), cores.size()).first->second
                                  : cores.size();
    if (index == cores.size())
      cores.push_back(std::move(core));
    else
      cores[index] |= core;
  }
  for (const ir::Method *method : hazardous) {
    const Effect &effect = summaryOf(*method).effect;
    for (const Hazard &hazard : llvm::concat<const Hazard>(effect.gaps, effect.failures))
      cores.push_back(coreAround(reads.in(hazard.when).state));
  }

  for (llvm::BitVector &core : cores) {
    // BitVector::test tells whether its object has a bit that its argument lacks.
    if (core.none() || llvm::any_of(shares, [&](const Share &share) { return !core.test(share.core); }))
      continue;
    std::erase_if(shares, [&](const Share &share) { return !share.core.test(core); });
    shares.push_back({std::move(core)});
  }
  if (shares.size() < 2) shares.clear();
  for (unsigned leaf = 0; leaf < companions.size(); ++leaf) held.emplace_back(shares.size());
  for (auto [index, share] : llvm::enumerate(shares))
    for (const unsigned leaf : share.core.set_bits()) held[leaf].set(index);
}

llvm::BitVector Partition::sharesThatHold(Term term) {
  llvm::BitVector fitting(shares.size(), true);
  for (const unsigned leaf : reads.in(term).state)
    if (!replicas.isConstant(leaf)) fitting &= held[leaf];
  return fitting;
}

/// Equal operands give equal results, so a term that no one part can judge is left to its operands.
void Partition::shareOutAnswer(const ir::Method &query, Term term, llvm::DenseSet<Term> &done) {
  const Reads::Found &found = reads.in(term);
  if ((found.state.empty() && !found.hasChoice) || !done.insert(term).second) return;
  if (const llvm::BitVector fitting = sharesThatHold(term); fitting.any())
    return shares[fitting.find_first()].duties[&query].agreed.push_back(term);

  if (term.is(smt::Kind::Apply))
    shareOutAnswer(
        query, replicas.terms.apply(*term->symbol, replicas.terms.variables(term->operands.size())), done);
  const TermList bound =
      replicas.terms.variables(term->isBinder() ? static_cast<std::size_t>(term->value) : 0);
  for (const unsigned operand : llvm::seq<unsigned>(term->operands.size()))
    shareOutAnswer(query, term->isBinder() ? open(term, operand, bound) : term[operand], done);
}

/// findCores() has made a core around each hazard, so some share holds it.
Duties &Partition::dutiesFor(const ir::Method &method, Term hazard) {
  const llvm::BitVector fitting = sharesThatHold(hazard);
  for (const unsigned index : fitting.set_bits())
    if (shares[index].core.anyCommon(changedBy(method))) return shares[index].duties[&method];
  return shares.at(fitting.find_first()).duties[&method];
}

Share Partition::shareAround(const ir::Method &method) {
  const Effect &effect = replicas.summaryOf(method).effect;
  LeafList leaves;
  for (Term term : {effect.result.front(), effect.failed, effect.exception})
    addLeaves(leaves, reads.in(term).state);
  for (const Hazard &hazard : llvm::concat<const Hazard>(effect.gaps, effect.failures))
    addLeaves(leaves, reads.in(hazard.when).state);
  Share share{coreAround(leaves)};
  for (const unsigned leaf : leaves) share.core.set(leaf);
  return share;
}

llvm::BitVector Partition::leavesFor(const Share &share, Surroundings surroundings) {
  llvm::BitVector kept(companions.size());
  LeafList waiting;
  const auto take = [&](const LeafList &leaves, bool fromOtherCores) {
    for (const unsigned leaf : leaves) {
      if (kept.test(leaf) || (observed.test(leaf) && !fromOtherCores && surroundings != Surroundings::All))
        continue;
      kept.set(leaf);
      waiting.push_back(leaf);
    }
  };
  take({share.core.set_bits_begin(), share.core.set_bits_end()}, true);
  const bool takesAdjacent = surroundings != Surroundings::Unshared;
  for (const auto &[method, duties] : share.duties) {
    for (Term term : duties.agreed) take(reads.in(term).state, true);
    for (const Hazard &hazard : llvm::concat<const Hazard>(duties.gaps, duties.failures)) {
      take(reads.in(hazard.when).state, true);
      LeafList sources;
      addSourcesOf(hazard.when, sources);
      take(sources, takesAdjacent);
    }
  }
  while (!waiting.empty()) {
    const unsigned leaf = waiting.back();
    waiting.pop_back();
    take(companions[leaf], true);
    take(onDelivery[leaf], false);
    take(atSource[leaf], takesAdjacent && share.core.test(leaf));
  }
  return kept;
}

} // namespace crdt::prove
