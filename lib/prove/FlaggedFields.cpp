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

  Slice run() {
    search(replicas.layout, 0);
    return form == replicas.summaries.generic.leaves ? slice : slice.tidying(form);
  }

private:
  void search(const Layout &layout, unsigned offset) {
    for (const Layout::Part &flag : layout.parts) {
      search(*flag.layout, offset + flag.offset);
      if (layout.type->kind != ir::Kind::Record) continue;
      for (const Term setting : settingsOf(*flag.layout->type, offset + flag.offset))
        for (const Layout::Part &field : layout.parts)
          if (&field != &flag) tryClearing(offset + field.offset, field.layout->leaves.size(), setting);
    }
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

  void tryClearing(unsigned first, unsigned count, Term setting) {
    const auto field = llvm::seq(first, first + count);
    // A field that no query reads, such as a tombstone's timestamp, is kept for the deliveries.
    if (llvm::none_of(field, [&](unsigned leaf) { return isAnswered[leaf]; })) return;
    TermList cleared = form;
    for (const unsigned leaf : field)
      if (const Leaf &described = replicas.layout.leaves[leaf]; !described.isFixed())
        cleared[leaf] = ite(setting, described.zero, form[leaf]);
    const auto isBlind = [&](const ir::Method &query) { return answersAlike(query, cleared); };
    if (llvm::all_of(replicas.checked.queries, isBlind)) form = std::move(cleared);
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
};

} // namespace

Slice withoutRemains(Replicas &replicas, SameAnswers &answers, const Slice &slice) {
  return RemainsFinder(replicas, answers, slice).run();
}

} // namespace crdt::prove
