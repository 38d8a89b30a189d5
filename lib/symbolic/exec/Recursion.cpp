// What becomes of a recursive call that the evaluator does not follow.
//
// Within a promise, the path ends there and promises nothing, which only lets more calls in. Within the
// user's call, a recursion that fails or never returns is left out, so it is enough to forget its result and
// all that it may change. On delivery it would have to be shown to end, and so is a gap.
//
// The user's call may forget any other helper in the same way, such as one that finds a string between two
// others. It does so with the innermost helper around a gap whose effects it can bound.
#include "ir/Reach.h"
#include "symbolic/exec/Evaluator.h"

namespace crdt::symbolic {
namespace {

bool holdsAddress(const Layout &layout) {
  return isBox(*layout.type) || layout.type->kind == ir::Kind::Pointer ||
         layout.type->kind == ir::Kind::Iterator ||
         llvm::any_of(layout.parts, [](const Layout::Part &part) { return holdsAddress(*part.layout); });
}

} // namespace

TermList Evaluator::approximation(const Layout &layout, const Site &site) {
  Unknown some =
      vocabulary.layouts.unknown(layout, "unspecified", Layouts::Sequences::Dense, choices.loopVariables);
  for (const smt::Symbol *symbol : some.symbols)
    if (symbol) vocabulary.choices[symbol->id] = {Choice::Kind::Approximation, site};
  return std::move(some.leaves);
}

TermList Evaluator::cutRecursion(const ir::Node &call, llvm::ArrayRef<TermList> arguments) {
  if (isInPromise) {
    paths.escape(call);
    return vocabulary.zeroOf(call);
  }
  return forget(call, arguments, {call.position, "recursion"});
}

TermList Evaluator::callOrForget(const ir::Node &node, const std::vector<TermList> &arguments) {
  Flow other = paths.flow;
  const auto mark = static_cast<std::ptrdiff_t>(paths.escapes.size());
  TermList result = call(*node.function, arguments, node);
  const std::optional<Site> gap = hazards.certainGapSince(other);
  if (!gap) return result;

  const Flow before = other;
  std::swap(paths.flow, other);
  const std::vector<Escape> thrown(paths.escapes.begin() + mark, paths.escapes.end());
  paths.escapes.resize(mark);
  TermList forgotten = forget(node, arguments, *gap);
  if (!hazards.certainGapSince(before)) return forgotten;
  paths.flow = std::move(other);
  paths.escapes.resize(mark);
  llvm::append_range(paths.escapes, thrown);
  return result;
}

TermList Evaluator::forget(const ir::Node &call, llvm::ArrayRef<TermList> arguments, const Site &site) {
  const Layout &result = vocabulary.layouts.of(call.type);
  if (mode == RunMode::Delivery || call.op != ir::Op::Call || holdsAddress(result))
    return hazards.unsupported(call, site.what);

  ir::Reach reach(call);
  std::vector<const ir::Node *> throws;
  const bool isBeyondUs = reach.anyNode([&](ir::Code node) {
    if (node->op == ir::Op::Throw && !node->names.empty()) throws.push_back(node);
    return (node->op == ir::Op::Unsupported && !node->undefined) ||
           (node->op == ir::Op::Throw && node->names.empty() && exceptionInHand);
  });
  const std::optional<std::vector<unsigned>> changed = reach.changedArguments();
  // A sequence that is read as a set could come to hold an element twice.
  const auto isSet = [](const Leaf &leaf) { return leaf.role == Leaf::Role::Sorted; };
  // An owning pointer that is passed by value has no address to follow.
  const auto isBox = [&](unsigned index) {
    const std::vector<Leaf> &leaves = vocabulary.layouts.of(call.operands[index]->type).leaves;
    return leaves.empty() || leaves.front().role != Leaf::Role::Shape;
  };
  if (isBeyondUs || !changed || llvm::any_of(result.leaves, isSet) || llvm::any_of(*changed, isBox))
    return hazards.unsupported(call, site.what);

  const auto targetsOf = [&](TermSpan pointer) {
    const auto targets = paths.memory.targetsOf(pointer);
    if (!targets) hazards.unsupported(call, site.what);
    return targets.value_or(std::vector<Memory::Target>());
  };
  for (const unsigned index : *changed)
    for (const auto &[when, target] : targetsOf(arguments[index])) {
      if (!target.place) continue;
      const Place &cell = *paths.memory.cell(packedArrays.originOf(target).value_or(target).place->cell).root;
      if (&cell == pointers.replica || holdsAddress(*cell.layout) || llvm::any_of(cell.layout->leaves, isSet))
        hazards.unsupported(call, site.what);
      else
        storeAt({&cell, {}}, approximation(*cell.layout, site), call);
    }
  for (const ir::Node *thrown : throws)
    paths.branch(
        choices.make({Choice::Kind::Approximation, site}, smt::Sort::Bool, {}),
        [&] {
          paths.escape(*thrown);
          return TermList();
        },
        [] { return TermList(); });
  return approximation(result, site);
}

} // namespace crdt::symbolic
