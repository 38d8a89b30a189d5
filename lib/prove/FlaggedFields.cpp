#include "prove/FlaggedFields.h"

#include <llvm/ADT/Sequence.h>

namespace crdt::prove {
namespace {

class RemainsFinder {
public:
  RemainsFinder(Replicas &replicas, SameAnswers &answers, const Slice &slice)
      : replicas(replicas), slice(slice), isAnswered(form.size()), isTested(form.size()) {
    for (const ir::Method &query : replicas.checked.queries) {
      const Summary &summary = replicas.summaryOf(query);
      for (const unsigned leaf : answers.leavesReadBy(query)) isAnswered[leaf] = isTested[leaf] = true;
      for (const unsigned leaf : replicas.summaries.leavesIn(summary, summary.effect.failed))
        isTested[leaf] = true;
    }
  }

  std::vector<Slice> run() {
    search(replicas.layout, 0);
    if (form == replicas.summaries.generic.leaves) return {};
    std::vector<Slice> found{slice.tidying(form)};
    for (const auto &[leaf, setting] : unanswered) clear(form, leaf, setting);
    if (!unanswered.empty()) found.push_back(slice.tidying(form));
    return found;
  }

private:
  void search(const Layout &layout, unsigned offset) {
    for (const Layout::Part &flag : layout.parts) {
      search(*flag.layout, offset + flag.offset);
      if (layout.type->kind != ir::Kind::Record) continue;
      for (const Term setting : settingsOf(*flag.layout->type, offset + flag.offset))
        clearBeside(flag, layout, offset, setting);
    }
  }

  void clearBeside(const Layout::Part &flag, const Layout &record, unsigned offset, Term setting) {
    const std::size_t earlier = unanswered.size();
    bool hidesAny = false;
    for (const Layout::Part &field : record.parts) {
      if (&field == &flag) continue;
      const unsigned first = offset + field.offset;
      const auto leaves = llvm::seq<unsigned>(first, first + field.layout->leaves.size());
      if (llvm::any_of(leaves, [&](unsigned leaf) { return isAnswered[leaf]; }))
        hidesAny |= tryClearing(leaves, setting);
      else
        for (const unsigned leaf : leaves)
          if (slice.keeps(leaf) && !isTested[leaf]) unanswered.emplace_back(leaf, setting);
    }
    if (!hidesAny) unanswered.resize(earlier);
  }

  void clear(TermList &state, unsigned leaf, Term setting) const {
    if (const Leaf &described = replicas.layout.leaves[leaf]; !described.isFixed())
      state[leaf] = ite(setting, described.zero, state[leaf]);
  }

  /// For each value of the flag at `leaf`, the condition that it has that value. None if it is no flag.
  TermList settingsOf(const ir::Type &type, unsigned leaf) const {
    constexpr std::size_t mostEnumerators = 8;
    const bool isFlag = type.kind == ir::Kind::Bool ||
                        (type.flavour == ir::Flavour::Enum && type.enumerators.size() <= mostEnumerators);
    if (!isFlag || !isTested[leaf] || !slice.keeps(leaf)) return {};
    const Term flag = replicas.summaries.generic.leaves[leaf];
    if (type.kind == ir::Kind::Bool) return {!flag, flag};
    TermList settings;
    for (const auto &[name, value] : type.enumerators)
      settings.push_back(equal(flag, replicas.terms.number(value)));
    return settings;
  }

  bool tryClearing(llvm::iota_range<unsigned> field, Term setting) {
    TermList cleared = form;
    for (const unsigned leaf : field) clear(cleared, leaf, setting);
    const auto isBlind = [&](const ir::Method &query) { return answersAlike(query, cleared); };
    if (!llvm::all_of(replicas.checked.queries, isBlind)) return false;
    form = std::move(cleared);
    return true;
  }

  /// Whether `query` answers in the state `cleared` as in the generic one. A proof deals with its gaps.
  bool answersAlike(const ir::Method &query, TermSpan cleared) {
    const Summary &summary = replicas.summaryOf(query);
    const Effect &before = summary.effect;
    const Effect after = replicas.summaries.apply(summary, cleared, {});
    const Term same =
        equal(before.exception, after.exception) &&
        replicas.vocabulary.layouts.same(replicas.layoutOf(query.result), before.result, after.result);
    return replicas.solver.proves("remains-" + query.name,
                                  !before.failed && !anyOf(replicas.terms, before.gaps), same);
  }

  Replicas &replicas;
  const Slice &slice;
  TermList form = replicas.summaries.generic.leaves; ///< The generic state, less the remains found so far.
  /// The leaves on which an answer depends, and those on which an answer or a query's failure does.
  std::vector<bool> isAnswered, isTested;
  /// The leaves beside remains that no query reads, each with the setting that hides those remains.
  std::vector<std::pair<unsigned, Term>> unanswered;
};

} // namespace

std::vector<Slice> withoutRemains(Replicas &replicas, SameAnswers &answers, const Slice &slice) {
  return RemainsFinder(replicas, answers, slice).run();
}

} // namespace crdt::prove
