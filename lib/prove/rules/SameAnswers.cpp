#include "prove/rules/SameAnswers.h"

#include "symbolic/value/Scalars.h"

namespace crdt::prove {
namespace {

TermList answerOf(const Effect &effect) {
  TermList answer = effect.result;
  answer.push_back(effect.exception);
  return answer;
}

} // namespace

bool SameAnswers::goesByFootprint(const ir::Method &query) {
  const Effect &effect = replicas.summaryOf(query).effect;
  if (effect.gaps.empty() && !replicas.summaries.choiceIn(answerOf(effect))) return false;
  const ir::Footprint &footprint = replicas.footprintOf(query);
  // States that are compared as sets may hold their sequences in different orders.
  const bool hasMembership = llvm::any_of(replicas.layout.leaves, [](const Leaf &leaf) {
    return leaf.role == Leaf::Role::Sorted && !leaf.type->ordered;
  });
  // States that agree in a slice may likewise hold different NaNs.
  const auto isReal = [](const Leaf &leaf) { return leaf.type->kind == ir::Kind::Float; };
  const bool seesNaNs = llvm::any_of(replicas.layout.leaves, isReal) &&
                        llvm::any_of(replicas.vocabulary.checked.module.nodes, symbolic::mayTellNaNsApart);
  return !footprint.unsupported && !footprint.arbitrary && !footprint.unorderedWalk && !hasMembership &&
         !seesNaNs;
}

std::vector<unsigned> SameAnswers::leavesReadBy(const ir::Method &query) {
  const Summary &summary = replicas.summaryOf(query);
  if (!goesByFootprint(query)) return replicas.summaries.leavesIn(summary, answerOf(summary.effect));
  std::vector<unsigned> leaves;
  for (const ir::FieldPath &path : replicas.footprintOf(query).reads) {
    Layout::Part part{0, &replicas.layout};
    for (const unsigned field : path)
      part = {part.offset + part.layout->parts[field].offset, part.layout->parts[field].layout};
    for (unsigned leaf = part.offset; leaf < part.offset + part.layout->leaves.size(); ++leaf)
      if (replicas.summaries.generic.symbols[leaf]) leaves.push_back(leaf);
  }
  return leaves;
}

std::vector<unsigned> SameAnswers::comparedFields() const {
  std::vector<unsigned> leaves;
  for (unsigned leaf = 0; leaf < replicas.layout.parts.front().layout->leaves.size(); ++leaf)
    if (!replicas.layout.leaves[leaf].local && replicas.summaries.generic.symbols[leaf])
      leaves.push_back(leaf);
  return leaves;
}

const std::vector<TermList> &SameAnswers::argumentsOf(const ir::Method &query) {
  auto [entry, isNew] = arguments.try_emplace(&query);
  if (isNew)
    for (const ir::Parameter &parameter : query.parameters)
      entry->second.push_back(
          replicas.vocabulary.layouts.unknown(replicas.layoutOf(parameter.type), parameter.name).leaves);
  return entry->second;
}

Term SameAnswers::sameAnswer(const ir::Method &query, const Party &first, const Party &second) {
  const Summary &summary = replicas.summaryOf(query);
  const Effect one = replicas.summaries.apply(summary, first.state, argumentsOf(query));
  const Effect other = replicas.summaries.apply(summary, second.state, argumentsOf(query));
  const Term same =
      equal(one.exception, other.exception) &&
      replicas.vocabulary.layouts.same(replicas.layoutOf(query.result), one.result, other.result);
  return replicas.terms.any({one.failed, other.failed, same});
}

bool SameAnswers::requireDetermined(Ledger &ledger, const ir::Method &query, const Slice &slice,
                                    const KnownFacts &knownFacts) {
  const Summary &summary = replicas.summaryOf(query);
  const bool readsOnlySlice =
      llvm::all_of(leavesReadBy(query), [&](unsigned leaf) { return slice.keeps(leaf); });
  Obligation obligation{Obstacle::Kind::SameEverywhere, {&query}};
  const bool isFunctionOfSlice = readsOnlySlice && !replicas.summaries.choiceIn(answerOf(summary.effect));
  if ((readsOnlySlice && goesByFootprint(query)) || (isFunctionOfSlice && summary.effect.gaps.empty()))
    return true;

  // The second state is the first wherever the slice has a whole field, which spares the solver most of its
  // work.
  const Party &first = replicas.party("first");
  Party second = replicas.party("second");
  for (unsigned leaf = 0; leaf < first.state.size(); ++leaf)
    if (slice.keeps(leaf) && replicas.layout.leaves[leaf].owner < 0) second.state[leaf] = first.state[leaf];
  const Term alike = replicas.terms.all(
      {first.given, second.given, slice.same(first.state, replicas.party("second").state)});
  obligation.premise = [&](unsigned strength) {
    const Term known = knownFacts(strength, {first, replicas.party("second")});
    return known.isSet() ? known && alike : known;
  };
  if (!ledger.requireSafe(replicas.summaries.apply(summary, first.state, argumentsOf(query)), obligation))
    return false;
  obligation.goal = sameAnswer(query, first, second);
  return isFunctionOfSlice || ledger.require(obligation);
}

bool SameAnswers::requireDetermined(Ledger &ledger, const Slice &slice, const KnownFacts &knownFacts) {
  if (!replicas.checked.queries.empty())
    return llvm::all_of(replicas.checked.queries, [&](const ir::Method &query) {
      return requireDetermined(ledger, query, slice, knownFacts);
    });
  for (const unsigned leaf : comparedFields())
    if (!slice.keeps(leaf)) {
      ledger.proof.obstacle = {Obstacle::Kind::SameEverywhere,
                               fieldName(replicas, leaf),
                               {replicas.checked.constructor.name},
                               replicas.checked.location};
      return false;
    }
  return true;
}

bool SameAnswers::agreeInitially(const Slice &slice) {
  // The initial state may be another replica's, and so a query may answer there that fails in its own.
  const Party &first = replicas.party("first");
  const Party &second = replicas.party("second");
  const auto holdsStartOf = [&](const Party &party, const Party &start) {
    return replicas.terms.all({party.given, start.given, slice.same(party.state, start.state)});
  };
  const Term given =
      holdsStartOf(first, replicas.initial("replica")) && holdsStartOf(second, replicas.initial("peer"));
  return !replicas.checked.queries.empty() &&
         llvm::all_of(replicas.checked.queries, [&](const ir::Method &query) {
           return replicas.summaryOf(query).effect.gaps.empty() &&
                  replicas.solver.proves("initial-answers", given, sameAnswer(query, first, second));
         });
}

} // namespace crdt::prove
