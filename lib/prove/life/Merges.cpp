// The merges of a core class: first that of a whole state, then one for each digest and its answer.
//
// The first merge is all that happens between one replica's state and another's: encode, decode and the
// merge that takes the result. A class that sends no whole states gets an imagined one, the answer to the
// digest of a new replica. That adds executions and takes none away, so it needs no proof of its own, and its
// hazards are left out. rules/CatchUp.cpp shows that each real answer does what the first merge does.
#include "prove/life/Reduction.h"

#include "symbolic/loops/Releases.h"

namespace crdt::prove {

namespace {

/// The leaves that the class's queries and invariants read, and all on which `merge` makes those depend.
std::vector<bool> observedLeaves(symbolic::Summaries &written, const Summary &merge) {
  std::vector<unsigned> waiting;
  for (const auto &[methods, mode] : {std::pair(&written.checked.queries, symbolic::RunMode::Caller),
                                      std::pair(&written.checked.invariants, symbolic::RunMode::Delivery)})
    for (const ir::Method &method : *methods) {
      const Summary &summary = written.of(method, mode);
      llvm::append_range(waiting, written.leavesIn(summary, summary.effect.result));
    }
  std::vector<bool> observed(written.layout.leaves.size(), written.checked.queries.empty());
  while (!waiting.empty()) {
    const unsigned leaf = waiting.back();
    waiting.pop_back();
    if (!observed[leaf]) llvm::append_range(waiting, written.leavesIn(merge, merge.effect.state[leaf]));
    observed[leaf] = true;
  }
  return observed;
}

/// A merge may give each row that it takes the next local version. Proofs need only that those are above the
/// old ones, and the solver is slow on sums, so each sum in a leaf that no answer depends on becomes any
/// number within its range.
void forgetSums(symbolic::Vocabulary &vocabulary, const std::vector<bool> &observed, CoreMethod &merge) {
  for (auto [index, leaf] : llvm::enumerate(merge.summary.effect.state)) {
    if (observed[index]) continue;
    smt::Rewriter forgotten;
    smt::visit(leaf, [&](Term term) {
      if (!term.is(smt::Kind::Sum) || term->range.low < 0) return !term->isBinder();
      const smt::Symbol &count = vocabulary.terms.symbol("count", smt::Sort::Int, term->range);
      vocabulary.choices[count.id] = {symbolic::Choice::Kind::Reading,
                                      {merge.method.entry->position, "a count of what a merge takes"}};
      forgotten.replace(term, vocabulary.terms.apply(count, term->freeVariables));
      return false;
    });
    leaf = forgotten(leaf);
  }
}

} // namespace

Effect Reduction::catchUp(const ir::Exchange &exchange, TermSpan other, TermSpan earlier) {
  Episode episode(written);
  TermList asker = earlier.vec();
  TermList sender = other.vec();
  TermList state = generic;
  TermList value = episode.run(exchange.digest, asker);
  value = wire.carry(episode, exchange.digestCodec, asker, value, exchange.digest.result);
  value = episode.run(exchange.since, sender, {value});
  value = wire.carry(episode, exchange.answer.codec, sender, value, exchange.since.result);
  episode.run(checked.merges[exchange.answer.merge], state, {value});
  return episode.effect(std::move(state));
}

/// What `digest` and `since` do to their own replicas. Their hazards are those of the merge.
void Reduction::addAsking(const ir::Exchange &exchange) {
  const ir::Footprints footprints(checked);
  for (const ir::Method *method : {&exchange.digest, &exchange.since}) {
    const ir::Footprint &footprint = footprints.of(*method);
    if (footprint.writes.empty() && footprint.subscripts.empty() && !footprint.unsupported) continue;
    std::vector<TermList> arguments;
    for (const ir::Parameter &parameter : method->parameters)
      arguments.push_back(arbitraryValue(vocabulary, vocabulary.layouts.of(parameter.type), *method,
                                         symbolic::Layouts::Sequences::Any));
    TermList state = generic;
    Episode(written).run(*method, state, arguments);
    addQuietCall(quietCall(*method, Episode(written).effect(std::move(state))));
  }
}

/// Nothing rests on which digest this answers. It is that of a new replica, unless one whose numbers are
/// below all others makes less of the sender's state matter, as a cursor does that no version is compared
/// with.
TermList Reduction::imaginedMerge(const ir::Exchange &exchange, const symbolic::Unknown &other) {
  TermList blank = written.of(checked.constructor, symbolic::RunMode::Caller).effect.state;
  for (auto [leaf, own] : llvm::zip(blank, generic))
    if (!smt::symbolsIn(leaf).empty()) leaf = own;
  TermList ofBlank = catchUp(exchange, other.leaves, blank).state;

  TermList below = blank;
  const Summary &digest = written.of(exchange.digest, symbolic::RunMode::Delivery);
  for (const unsigned index : written.leavesIn(digest, digest.effect.result)) {
    const Leaf &leaf = written.layout.leaves[index];
    if (leaf.role != Leaf::Role::Scalar || leaf.type->kind != ir::Kind::Int || leaf.owner < 0 ||
        written.layout.leaves[leaf.owner].type->kind != ir::Kind::Map)
      continue;
    below[leaf.owner] = terms.truth(true);
    below[index] = terms.number(leaf.range.low - 1);
  }
  if (below == blank) return ofBlank;
  const TermList ofBelow = catchUp(exchange, other.leaves, below).state;
  // Such a digest has every key, so a loop that seeks the first one missing would never end.
  if (symbolic::seeksGap(ofBelow)) return ofBlank;
  const auto readsOf = [&](const TermList &state) {
    std::size_t reads = 0;
    for (const Term leaf : state)
      for (const smt::Symbol *symbol : smt::symbolsIn(leaf))
        reads += llvm::is_contained(other.symbols, symbol) ? 1 : 0;
    return reads;
  };
  return readsOf(ofBelow) < readsOf(ofBlank) ? ofBelow : ofBlank;
}

void Reduction::addMerges() {
  const auto start = [&](const ir::Method &like, std::initializer_list<const char *> states) {
    CoreMethod merge{{.name = like.name, .location = like.location, .entry = like.entry}};
    for (const char *name : states) {
      merge.method.parameters.push_back({.name = name, .type = checked.object()});
      merge.summary.arguments.push_back(vocabulary.layouts.unknown(written.layout, name));
    }
    return merge;
  };
  if (!checked.stateRoute && checked.exchanges.empty()) {
    if (checked.style != ir::Style::State) return;
    const ir::Method &unused = checked.merges.front();
    Effect &effect = merges.emplace_back(start(unused, {"other"})).summary.effect =
        Episode(written).effect(generic);
    effect.gaps.push_back({terms.truth(true), {unused.entry->position, "a merge that nothing is sent to"}});
    return;
  }
  const ir::Route &route = checked.stateRoute ? *checked.stateRoute : checked.exchanges.front().answer;
  CoreMethod whole = start(checked.merges[route.merge], {"other"});
  const TermList other = whole.summary.arguments.front().leaves;
  Episode episode(written);
  TermList state = generic;
  if (checked.stateRoute) {
    const TermSpan object = symbolic::partOf(other, written.layout.parts.front());
    episode.run(checked.merges[route.merge], state,
                {wire.carry(episode, route.codec, other, object, checked.object())});
  } else {
    state = imaginedMerge(checked.exchanges.front(), whole.summary.arguments.front());
  }
  whole.summary.effect = episode.effect(std::move(state));
  merges.push_back(std::move(whole));

  for (const ir::Exchange &exchange : checked.exchanges) {
    CoreMethod answer = start(exchange.since, {"other", "earlier"});
    const std::vector<symbolic::Unknown> &arguments = answer.summary.arguments;
    answer.summary.effect = catchUp(exchange, arguments[0].leaves, arguments[1].leaves);
    merges.push_back(std::move(answer));
    addAsking(exchange);
  }
  if (checked.exchanges.empty()) return;
  merges.front().summary.method = &merges.front().method;
  const std::vector<bool> observed = observedLeaves(written, merges.front().summary);
  for (CoreMethod &merge : merges) forgetSums(vocabulary, observed, merge);
}

} // namespace crdt::prove
