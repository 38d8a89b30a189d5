#include "prove/Answers.h"

namespace crdt::prove {
namespace {

TermList answerOf(const Effect &effect) {
  TermList answer = effect.result;
  answer.push_back(effect.exception);
  return answer;
}

} // namespace

bool Answers::goesByFootprint(const ir::Method &query) {
  const Effect &effect = model.summaryOf(query).effect;
  if (effect.gaps.empty() && !model.summaries.choiceIn(answerOf(effect))) return false;
  const ir::Footprint &footprint = model.footprintOf(query);
  // States that are compared as sets may hold their sequences in different orders.
  const bool hasMembership =
      llvm::any_of(model.layout.leaves, [](const Leaf &leaf) { return leaf.role == Leaf::Role::Sorted; });
  return !footprint.unsupported && !footprint.arbitrary && !footprint.unorderedWalk && !hasMembership;
}

std::vector<unsigned> Answers::leavesReadBy(const ir::Method &query) {
  const Summary &summary = model.summaryOf(query);
  if (!goesByFootprint(query)) return model.summaries.leavesIn(summary, answerOf(summary.effect));
  std::vector<unsigned> leaves;
  for (const ir::FieldPath &path : model.footprintOf(query).reads) {
    Layout::Part part{0, &model.layout};
    for (const unsigned field : path)
      part = {part.offset + part.layout->parts[field].offset, part.layout->parts[field].layout};
    for (unsigned leaf = part.offset; leaf < part.offset + part.layout->leaves.size(); ++leaf)
      if (model.summaries.generic.symbols[leaf]) leaves.push_back(leaf);
  }
  return leaves;
}

std::vector<unsigned> Answers::comparedFields() const {
  std::vector<unsigned> leaves;
  for (unsigned leaf = 0; leaf < model.layout.parts.front().layout->leaves.size(); ++leaf)
    if (!model.layout.leaves[leaf].local && model.summaries.generic.symbols[leaf]) leaves.push_back(leaf);
  return leaves;
}

/// An id or a counter: no delivery changes it, and yet replicas may differ in it.
std::vector<bool> Answers::perReplicaLeaves() {
  std::vector<bool> found(model.layout.leaves.size());
  for (unsigned leaf = 0; leaf < found.size(); ++leaf) {
    const Term before = model.summaries.generic.leaves[leaf];
    const auto changes = [&](const Summary *summary) { return summary->effect.state[leaf] != before; };
    const auto isChangedBy = [&](const ir::Method &method) { return changes(&model.summaryOf(method)); };
    found[leaf] = llvm::none_of(model.deliveries(), changes) &&
                  (llvm::any_of(model.checked.calls, isChangedBy) ||
                   model.initial("replica").state[leaf] != model.initial("peer").state[leaf]);
    // An id that is copied along with the element that holds it.
    const Leaf &described = model.layout.leaves[leaf];
    found[leaf] = found[leaf] || (described.local && described.owner >= 0);
  }
  return found;
}

std::vector<View> Answers::views(llvm::ArrayRef<unsigned> extra) {
  std::vector<bool> wanted(model.layout.leaves.size());
  for (const unsigned leaf : extra) wanted[leaf] = true;
  for (const ir::Method &query : model.checked.queries)
    for (const unsigned leaf : leavesReadBy(query)) wanted[leaf] = true;
  if (model.checked.queries.empty())
    for (const unsigned leaf : comparedFields()) wanted[leaf] = true;

  std::vector<bool> barred = perReplicaLeaves();
  std::vector<View> found{View(model, wanted, barred)};
  for (auto [index, leaf] : llvm::enumerate(model.layout.leaves)) barred[index] = barred[index] || leaf.local;
  if (View shared(model, wanted, barred); shared != found.front()) found.push_back(std::move(shared));
  return found;
}

View Answers::ignoringZeroEntries(View view) {
  const Background nothing = [&](unsigned strength, llvm::ArrayRef<Party>) {
    return strength == 0 ? model.terms.truth(true) : Term();
  };
  for (unsigned leaf = 0; leaf < model.layout.leaves.size(); ++leaf) {
    Ledger trial(model);
    if (view.countsZeroEntries(leaf) && requireDetermined(trial, view.ignoringZeroEntries(leaf), nothing))
      view = view.ignoringZeroEntries(leaf);
  }
  return view;
}

const std::vector<TermList> &Answers::argumentsOf(const ir::Method &query) {
  auto [entry, isNew] = arguments.try_emplace(&query);
  if (isNew)
    for (const ir::Parameter &parameter : query.parameters)
      entry->second.push_back(
          model.context.layouts.unknown(model.layoutOf(parameter.type), parameter.name).leaves);
  return entry->second;
}

Term Answers::sameAnswer(const ir::Method &query, const Party &first, const Party &second) {
  const Summary &summary = model.summaryOf(query);
  const Effect one = model.summaries.apply(summary, first.state, argumentsOf(query));
  const Effect other = model.summaries.apply(summary, second.state, argumentsOf(query));
  const Term same = equal(one.exception, other.exception) &&
                    model.context.layouts.same(model.layoutOf(query.result), one.result, other.result);
  return model.terms.any({one.failed, other.failed, same});
}

bool Answers::requireDetermined(Ledger &ledger, const ir::Method &query, const View &view,
                                const Background &background) {
  const Summary &summary = model.summaryOf(query);
  const bool readsOnlyView =
      llvm::all_of(leavesReadBy(query), [&](unsigned leaf) { return view.keeps(leaf); });
  Obligation obligation{Obstacle::Kind::SameEverywhere, {&query}};
  const bool isFunctionOfView = readsOnlyView && !model.summaries.choiceIn(answerOf(summary.effect));
  if ((readsOnlyView && goesByFootprint(query)) || (isFunctionOfView && summary.effect.gaps.empty()))
    return true;

  // The second is the first wherever the view has a whole field, which spares the solver most of its work.
  const Party &first = model.party("first");
  Party second = model.party("second");
  for (unsigned leaf = 0; leaf < first.state.size(); ++leaf)
    if (view.keeps(leaf) && model.layout.leaves[leaf].owner < 0) second.state[leaf] = first.state[leaf];
  const Term alike =
      model.terms.all({first.given, second.given, view.same(first.state, model.party("second").state)});
  obligation.premise = [&](unsigned strength) {
    const Term known = background(strength, {first, model.party("second")});
    return known.isSet() ? known && alike : known;
  };
  if (!ledger.requireSafe(model.summaries.apply(summary, first.state, argumentsOf(query)), false, obligation))
    return false;
  obligation.goal = sameAnswer(query, first, second);
  return isFunctionOfView || ledger.require(obligation);
}

bool Answers::requireDetermined(Ledger &ledger, const View &view, const Background &background) {
  if (!model.checked.queries.empty())
    return llvm::all_of(model.checked.queries, [&](const ir::Method &query) {
      return requireDetermined(ledger, query, view, background);
    });
  for (const unsigned leaf : comparedFields())
    if (!view.keeps(leaf)) {
      ledger.proof.obstacle = {Obstacle::Kind::SameEverywhere,
                               fieldName(model, leaf),
                               {model.checked.constructor.name},
                               model.checked.location};
      return false;
    }
  return true;
}

bool Answers::agreeInitially() {
  const Party &first = model.initial("replica");
  const Party &second = model.initial("peer");
  return !model.checked.queries.empty() && llvm::all_of(model.checked.queries, [&](const ir::Method &query) {
    return model.summaryOf(query).effect.gaps.empty() &&
           model.solver.proves("initial-answers", first.given && second.given,
                               sameAnswer(query, first, second));
  });
}

} // namespace crdt::prove
