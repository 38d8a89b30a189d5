#include "symbolic/loops/Iteration.h"

#include "smt/Rewrite.h"

#include <llvm/ADT/DenseSet.h>

namespace crdt::symbolic {
namespace {

/// The slots that the function mentions outside `loop`. The others are set anew in each iteration.
std::set<unsigned> slotsOutside(const ir::Function &function, const ir::Node &loop) {
  std::set<unsigned> slots;
  llvm::DenseSet<const ir::Node *> seen{&loop};
  std::vector<const ir::Node *> waiting{function.body};
  while (!waiting.empty()) {
    const ir::Node *node = waiting.back();
    waiting.pop_back();
    if (!seen.insert(node).second) continue;
    if (node->op == ir::Op::Local) slots.insert(node->index);
    llvm::append_range(waiting, node->operands);
  }
  return slots;
}

} // namespace

Term asOneOf(Term shape, TermSpan shapes) {
  if (shapes.empty() || llvm::is_contained(shapes, Term())) return shape;
  Term chosen = shapes.front();
  for (Term other : shapes.drop_front()) chosen = ite(equal(shape, other), other, chosen);
  return chosen;
}

Iteration::Iteration(Evaluator &evaluator, const ir::Node &loop, std::vector<LoopSummary> &summaries)
    : evaluator(evaluator), paths(evaluator.paths), loop(loop), entry(paths.flow),
      firstEscape(paths.escapes.size()), summaries(summaries), summariesAtEntry(summaries.size()),
      cellsAtEntry(paths.memory.cellCount()) {
  const CallFrame &frame = evaluator.frames.back();
  const std::set<unsigned> outside = slotsOutside(*frame.function, loop);
  for (unsigned slot = frame.function->parameters; slot < frame.slots.size(); ++slot)
    if (!outside.contains(slot)) ownSlots.insert(frame.slots[slot]->cell);
}

void Iteration::rewind() {
  paths.flow = entry;
  paths.escapes.resize(firstEscape);
  summaries.resize(summariesAtEntry);
}

bool Iteration::leaveOnAllPaths() {
  const std::size_t exits = paths.escapes.size() - firstEscape;
  if (exits == 1) {
    paths.escapes.back().flow.path = entry.path;
    paths.flow = {.live = false};
  } else if (exits > 1 && paths.flow.live) {
    paths.escape(*paths.escapes.back().node, paths.escapes.back().value);
  }
  return exits > 0;
}

bool Iteration::persists(unsigned cell) const {
  cell = paths.memory.cell(cell).owner;
  return paths.memory.cell(cell).life == Memory::Life::Ghost ||
         (cell < cellsAtEntry && !ownSlots.contains(cell));
}

TermSpan Iteration::pathWithin(const Flow &flow, std::size_t skipped) const {
  return TermSpan(flow.path).drop_front(std::min(entry.path.size() + skipped, flow.path.size()));
}

bool Iteration::noteChanges(const Flow &start) {
  bool grew = false;
  for (const auto &[cell, leaves] : paths.flow.cells) {
    const TermList &before = paths.memory.leavesOf(start, cell);
    if (&before == leaves.get() || !persists(cell)) continue;
    for (unsigned i = 0; i < before.size(); ++i) {
      if (before[i] == (*leaves)[i]) continue;
      auto [entryOfLeaf, isNew] = changed.try_emplace({cell, i});
      grew |= isNew;

      if (describe({cell, i}).role != Leaf::Role::Shape) continue;
      for (Term side : {before[i], (*leaves)[i]})
        for (Term shape : shapesOf(side).value_or(TermList{Term()})) {
          // A pointer to a temporary of a finished call gets a new shape in each run, and is never used
          // again.
          if (llvm::is_contained(entryOfLeaf->second, Term()) ||
              llvm::is_contained(entryOfLeaf->second, shape))
            continue;
          constexpr std::size_t mostShapes = 5;
          entryOfLeaf->second.push_back(entryOfLeaf->second.size() < mostShapes ? shape : Term());
          grew = true;
        }
    }
  }
  return grew;
}

bool Iteration::runGeneric(const std::set<Spot> &cursors, llvm::function_ref<bool()> step) {
  smt::Terms &terms = evaluator.terms;
  while (true) {
    rewind();
    havocs.clear();
    for (const auto &[spot, shapes] : changed) {
      if (cursors.contains(spot)) continue;
      const Leaf &described = describe(spot);
      const unsigned family =
          evaluator.vocabulary.layouts.familyOf(*paths.memory.cell(spot.first).root->layout, spot.second);
      const smt::Symbol &symbol =
          terms.symbol("carried." + described.name, described.sort, described.range, family);
      havocs.push_back({spot, &symbol, asOneOf(terms.apply(symbol, described.parameters), shapes)});
      paths.setLeaf(spot.first, spot.second, havocs.back().value);
    }
    const Flow start = paths.flow;
    const std::size_t shrunk = evaluator.staleness.shrunkCount();
    if (!step()) return false;
    if (!paths.flow.live) return true;
    for (const Spot &spot : cursors) paths.setLeaf(spot.first, spot.second, leaf(start, spot));
    if (!noteChanges(start) && shrunk == evaluator.staleness.shrunkCount()) return true;
  }
}

std::vector<Carried> Iteration::carried() const {
  std::vector<Carried> all;
  for (const Havoc &havoc : havocs) {
    const Leaf &described = describe(havoc.spot);
    const Term self = evaluator.terms.apply(*havoc.symbol, described.parameters);
    const Term after =
        paths.flow.live ? smt::substitute(leaf(paths.flow, havoc.spot), havoc.value, self) : self;
    all.push_back({havoc.spot.first, havoc.spot.second, &described, self, leaf(entry, havoc.spot), after});
    // Folds may give new keys to the elements of a growing sequence, so its Sparse leaf is carried too.
    const Spot sparse{havoc.spot.first, havoc.spot.second + 1};
    if (described.role != Leaf::Role::Length || !described.parameters.empty() || changed.contains(sparse))
      continue;
    const Term unchanged = evaluator.terms.apply(evaluator.terms.symbol("carried", smt::Sort::Int));
    all.push_back(
        {sparse.first, sparse.second, &describe(sparse), unchanged, leaf(entry, sparse), unchanged});
  }
  return all;
}

} // namespace crdt::symbolic
