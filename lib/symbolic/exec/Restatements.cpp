// Which of the two codes of an Op::Restated a proof runs, and what goes with that.
#include "ir/Restatement.h"
#include "symbolic/exec/Evaluator.h"

#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::symbolic {
namespace {

using ir::Restatement;

bool applies(Evaluator &evaluator, Restatement kind, const Address &container) {
  const Layout &layout = *container.place->layout;
  switch (kind) {
  case Restatement::WithoutIndices: return !evaluator.extents.hasIndices(container);
  case Restatement::AsSet:
  case Restatement::DropLeftovers:
  case Restatement::Compact: return layout.isMembership();
  case Restatement::AsUnorderedSet:
  case Restatement::Shuffle: return layout.isMembership() && !layout.type->ordered;
  case Restatement::Sort:
  case Restatement::Deduplicate: return layout.isMembership() && layout.type->compare;
  case Restatement::Search:
    return layout.isMembership() ||
           (layout.isSequence() && !evaluator.paths.loadLeaf(container, lengthLeaf).is(smt::Kind::Constant));
  }
  llvm_unreachable("not a Restatement");
}

/// Runs the second code, where the program need not fail if that does.
TermList runInVain(Evaluator &evaluator, const ir::Node &node) {
  const Term before = evaluator.hazards.failed();
  TermList value = evaluator.evaluate(*node.operands[2]);
  evaluator.hazards.failuresAreGapsSince(before, node, "an algorithm whose comparisons may fail");
  return value;
}

/// The key at which the leftovers of a compaction start. Any use of that iterator is a gap while they are
/// there, and it is stale afterwards.
TermList startOfLeftovers(Evaluator &evaluator, const Address &container) {
  const Term nowhere = evaluator.terms.number(-(smt::Integer{1} << 100));
  return evaluator.extents.iteratorTo(container, nowhere, evaluator.terms.truth(false));
}

void runShuffle(Evaluator &evaluator, const Address &container) {
  evaluator.extents.forgetRanks(*container.place);
  const Term isSorted = evaluator.terms.truth(false);
  evaluator.paths.store(container, {evaluator.paths.loadLeaf(container, 0), isSorted},
                        evaluator.terms.truth(true));
}

void runSort(Evaluator &evaluator, const ir::Node &node, const Address &container) {
  ContainerEditor &editor = evaluator.editor;
  editor.expectNo(Disorder::Leftovers, node, container);
  editor.exchange(Disorder::Shuffled, container, evaluator.terms.truth(false));
  const Term repeats = editor.exchange(Disorder::Repeats, container, evaluator.terms.truth(false));
  runInVain(evaluator, node);
  editor.exchange(Disorder::Repeats, container, repeats);
  evaluator.races.touch(*container.place, Races::Use::Write);
  evaluator.staleness.permute(container, evaluator.terms.truth(true));
}

void runCompaction(Evaluator &evaluator, const ir::Node &node, const Address &container, bool dropsRepeats) {
  ContainerEditor &editor = evaluator.editor;
  if (dropsRepeats) editor.exchange(Disorder::Repeats, container, evaluator.terms.truth(false));
  editor.expectInOrder(node, container);
  const llvm::SaveAndRestore keepsEnd(evaluator.staleness.keepsEnds, true);
  const TermList result = runInVain(evaluator, node);
  if (!evaluator.paths.flow.live) return;
  evaluator.staleness.permute(container, evaluator.terms.truth(true));
  editor.exchange(Disorder::Leftovers, container, evaluator.terms.truth(true));
  evaluator.pointers.through(result, node, [&](const Address &slot) {
    evaluator.staleness.overwrite(slot);
    evaluator.paths.store(slot, startOfLeftovers(evaluator, container), evaluator.terms.truth(true));
    return TermList();
  });
}

void dropLeftovers(Evaluator &evaluator, const ir::Node &node, const Address &container) {
  evaluator.pointers.through(evaluator.evaluate(*node.operands[2]), node, [&](const Address &slot) {
    if (evaluator.paths.load(slot) != startOfLeftovers(evaluator, container)) return TermList();
    evaluator.editor.exchange(Disorder::Leftovers, container, evaluator.terms.truth(false));
    evaluator.staleness.permute(container, evaluator.terms.truth(true));
    evaluator.staleness.overwrite(slot);
    evaluator.paths.store(slot, evaluator.extents.iteratorTo(container, {}, evaluator.terms.truth(true)),
                          evaluator.terms.truth(true));
    return TermList();
  });
}

void runSecond(Evaluator &evaluator, Restatement kind, const ir::Node &node, const Address &container) {
  switch (kind) {
  case Restatement::WithoutIndices:
  case Restatement::AsSet:
  case Restatement::AsUnorderedSet: evaluator.evaluate(*node.operands[2]); return;
  case Restatement::Shuffle: return runShuffle(evaluator, container);
  case Restatement::DropLeftovers: return dropLeftovers(evaluator, node, container);
  case Restatement::Search: runInVain(evaluator, node); return;
  case Restatement::Sort: return runSort(evaluator, node, container);
  case Restatement::Compact: return runCompaction(evaluator, node, container, false);
  case Restatement::Deduplicate: return runCompaction(evaluator, node, container, true);
  }
}

} // namespace

void Evaluator::runRestated(const ir::Node &node) {
  const auto kind = static_cast<Restatement>(node.index);
  pointers.through(evaluate(*node.operands[0]), node, [&](const Address &container) {
    if (applies(*this, kind, container))
      runSecond(*this, kind, node, container);
    else
      evaluate(*node.operands[1]);
    return TermList();
  });
}

} // namespace crdt::symbolic
