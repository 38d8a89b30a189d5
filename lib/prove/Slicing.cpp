#include "prove/Slicing.h"

#include "smt/Bits.h"

#include <llvm/ADT/MapVector.h>

namespace crdt::prove {
namespace {

/// Finds the ids and counters: the leaves that no delivery changes, and in which replicas may yet differ.
std::vector<bool> perReplicaLeaves(Replicas &replicas) {
  std::vector<bool> found(replicas.layout.leaves.size());
  for (unsigned leaf = 0; leaf < found.size(); ++leaf) {
    const Term before = replicas.summaries.generic.leaves[leaf];
    const auto changes = [&](const Summary *summary) { return summary->effect.state[leaf] != before; };
    const auto isChangedBy = [&](const ir::Method &method) { return changes(&replicas.summaryOf(method)); };
    found[leaf] = llvm::none_of(replicas.deliveries(), changes) &&
                  (llvm::any_of(replicas.checked.calls, isChangedBy) ||
                   replicas.initial("replica").state[leaf] != replicas.initial("peer").state[leaf]);
    // An id that is copied along with the element that holds it.
    const Leaf &described = replicas.layout.leaves[leaf];
    found[leaf] = found[leaf] || (described.local && described.owner >= 0);
  }
  return found;
}

/// What a quiet call would make of a leaf if it did all that its arguments allow. A number that it compares
/// with the leaf's key stands for every key, and any other for the highest. Null if that is not known.
Term thoroughly(Replicas &replicas, const Summary &call, unsigned leaf) {
  const Term after = call.effect.state[leaf];
  const TermList &keys = replicas.layout.leaves[leaf].parameters;
  const auto isArgument = [&](Term term) {
    return term.is(smt::Kind::Apply) && term->operands.empty() && term->sort == smt::Sort::Int &&
           replicas.vocabulary.choices.contains(term->symbol->id);
  };
  llvm::MapVector<Term, Term> values;
  smt::visit(after, [&](Term term) {
    for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal); ++side)
      if (isArgument(term[side]) && llvm::is_contained(keys, term[1 - side]))
        values[term[side]] = term[1 - side];
    if (isArgument(term) && term->range.high < smt::Range::endless)
      values.insert({term, replicas.terms.number(term->range.high)});
    return true;
  });
  smt::Rewriter filled;
  for (const auto &[argument, value] : values) filled.replace(argument, value);
  const Term form = filled(after);
  const std::vector<const smt::Symbol *> used = smt::symbolsIn(form);
  const bool readsId = llvm::any_of(call.arguments, [&](const symbolic::Unknown &id) {
    return llvm::any_of(id.symbols, [&](const smt::Symbol *part) { return llvm::is_contained(used, part); });
  });
  return readsId || replicas.summaries.choiceIn(form) ? Term() : form;
}

/// The slices that are blind to what quiet calls, such as collectors, do to `plain`: one that compares states
/// as those would leave them, and one without the leaves that they change and no query reads.
std::vector<Slice> slicesForHousekeeping(Replicas &replicas, const Slice &plain,
                                         const std::vector<bool> &wanted, std::vector<bool> barred) {
  const TermList &generic = replicas.summaries.generic.leaves;
  TermList form = generic;
  for (const ir::Method &method : replicas.checked.calls) {
    const Summary &call = replicas.summaryOf(method);
    if (!call.isQuiet) continue;
    smt::Rewriter afterOthers = replicas.summaries.bind({}, form, {});
    for (unsigned leaf = 0; leaf < generic.size(); ++leaf) {
      if (!plain.keeps(leaf) || call.effect.state[leaf] == generic[leaf]) continue;
      barred[leaf] = barred[leaf] || !wanted[leaf];
      if (const Term tidy = thoroughly(replicas, call, leaf); tidy.isSet()) form[leaf] = afterOthers(tidy);
    }
  }
  std::vector<Slice> found;
  if (form != generic) found.push_back(plain.tidying(std::move(form)));
  if (Slice narrow(replicas, wanted, barred); narrow != plain) found.push_back(std::move(narrow));
  return found;
}

/// `barred`, and the leaves that matter to those in `wanted` only in choosing the answer to a digest.
std::vector<bool> withBookkeeping(Replicas &replicas, std::vector<bool> wanted, std::vector<bool> barred) {
  wanted =
      withDependencies(replicas, llvm::ArrayRef(replicas.deliveries()).drop_back(replicas.catchUps().size()),
                       wanted, std::vector<bool>(wanted.size()));
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves))
    barred[index] = barred[index] || (!wanted[index] && leaf.role == Leaf::Role::Scalar) ||
                    (!wanted[index] && leaf.role == Leaf::Role::Present && leaf.type->kind == ir::Kind::Map);
  return barred;
}

/// `barred`, and the fields that a merge works out anew and never reads, such as a cached count.
std::vector<bool> withCaches(Replicas &replicas, std::vector<bool> barred) {
  if (replicas.checked.style != ir::Style::State || replicas.deliveries().size() != 1) return barred;
  const Summary &merge = *replicas.deliveries().front();
  const TermList &generic = replicas.summaries.generic.leaves;
  // A merge that throws leaves the old values, and that is no use of them.
  smt::Rewriter unthrown;
  for (const Hazard &failure : merge.effect.failures)
    for (const Term part : failure.when.is(smt::Kind::Not) ? TermList{!failure.when} : TermList())
      unthrown.replace(part, replicas.terms.truth(true));
  TermList written;
  for (auto [before, after] : llvm::zip(generic, merge.effect.state))
    if (before != after) written.push_back(unthrown(after));
  const std::vector<unsigned> read = replicas.summaries.leavesIn(merge, written);
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves))
    if (leaf.owner < 0 && leaf.role == Leaf::Role::Scalar && merge.effect.state[index] != generic[index] &&
        !llvm::is_contained(read, index))
      barred[index] = true;
  return barred;
}

} // namespace

std::vector<Slice> candidateSlices(Replicas &replicas, SameAnswers &answers, llvm::ArrayRef<unsigned> extra) {
  std::vector<bool> wanted(replicas.layout.leaves.size());
  for (const unsigned leaf : extra) wanted[leaf] = true;
  for (const ir::Method &query : replicas.checked.queries)
    for (const unsigned leaf : answers.leavesReadBy(query)) wanted[leaf] = true;
  if (replicas.checked.queries.empty())
    for (const unsigned leaf : answers.comparedFields()) wanted[leaf] = true;

  std::vector<bool> barred = perReplicaLeaves(replicas);
  const Slice full(replicas, wanted, barred);
  if (!replicas.catchUps().empty()) barred = withBookkeeping(replicas, wanted, barred);
  const Slice plain = replicas.catchUps().empty() ? full : Slice(replicas, wanted, barred);
  std::vector<Slice> found;
  if (llvm::any_of(replicas.checked.calls,
                   [&](const ir::Method &call) { return replicas.summaryOf(call).isQuiet; }))
    found = slicesForHousekeeping(replicas, plain, wanted, barred);
  found.push_back(plain);
  for (auto [index, leaf] : llvm::enumerate(replicas.layout.leaves))
    barred[index] = barred[index] || leaf.local;
  if (Slice shared(replicas, wanted, barred); shared != plain) found.push_back(std::move(shared));
  if (full != plain) found.push_back(full);
  // A proof about masks that fails is dear, and a cache of them is seldom the same at all replicas.
  const bool mergesMasks = replicas.checked.hasMerge() &&
                           llvm::any_of(replicas.deliveries().front()->effect.state, smt::isBitwise);
  if (Slice uncached(replicas, wanted, withCaches(replicas, barred)); !llvm::is_contained(found, uncached))
    found.insert(mergesMasks ? found.begin() : found.end(), std::move(uncached));
  return found;
}

Slice withoutZeroEntries(Replicas &replicas, SameAnswers &answers, Slice slice) {
  const KnownFacts nothing = [&](unsigned strength, llvm::ArrayRef<Party>) {
    return strength == 0 ? replicas.terms.truth(true) : Term();
  };
  for (unsigned leaf = 0; leaf < replicas.layout.leaves.size(); ++leaf) {
    Ledger trial(replicas);
    if (slice.countsZeroEntries(leaf) &&
        answers.requireDetermined(trial, slice.ignoringZeroEntries(leaf), nothing))
      slice = slice.ignoringZeroEntries(leaf);
  }
  return slice;
}

} // namespace crdt::prove
