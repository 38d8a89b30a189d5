#include "symbolic/exec/Iterators.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {

TermList Iterators::step(const ir::Node &node, TermSpan iterator, const Extent &extent, TermSpan key) {
  const Term isEnd = iterator.back();
  if (node.op != ir::Op::Previous) {
    advanced.push_back(&paths.memory.part(*extent.container.place, 0));
    for (const Walker &walker : walkers)
      if (TermSpan(walker.iterator) == iterator && isUndisturbed(walker, node)) return walker.successor;
    if (keepsIndices(*extent.container.place->layout->type))
      return extents.successorOf(extent, extent.keyOfElement(iterator));
    return extents.successorOf(extent, key);
  }
  retreated.push_back(&paths.memory.part(*extent.container.place, 0));
  for (const Walker &walker : walkers)
    if (walker.backwards && TermSpan(walker.successor) == iterator &&
        extent.keys.size() == walker.key.size() && extent.has(walker.extent.keys) == walker.extent.present)
      return walker.iterator;
  if (extent.length.isSet()) {
    const Term index = ite(isEnd, extent.length, key[0]) + -1;
    hazards.fail(less(index, terms.number(0)), node, "a step before the first element");
    return extents.iteratorTo(extent.container, index, terms.truth(false));
  }
  TermList previous = extents.firstWhere(extent, isEnd || extent.before(extent.keys, key), true);
  hazards.fail(std::exchange(previous.back(), terms.truth(false)), node, "a step before the first element");
  return previous;
}

Term Iterators::areEqual(const ir::Node &node, TermSpan first, TermSpan second) {
  Term same = ite(first.back(), second.back(), terms.equal(first, second));
  const auto mine = paths.memory.targetsOf(first);
  const auto theirs = paths.memory.targetsOf(second);
  if (!mine || !theirs)
    return hazards.unsupported(node, "a pointer, reference or iterator whose target is not fixed").front();

  // Whether an iterator is at the end is all that a sequence out of order still tells.
  for (const auto &[when, element] : *mine)
    if (element.place)
      hazards.unsupported(
          node, unsettledSequence,
          when && (extents.has(Disorder::Leftovers, element.parent()) ||
                   terms.all({!first.back(), !second.back(), extents.isUnsettled(element.parent())})));
  // A backward walk has not come to the first element while its key is still ahead.
  const auto isCompared = [&](const Walker &walker) {
    return walker.backwards && (TermSpan(walker.successor) == first || TermSpan(walker.successor) == second);
  };
  if (llvm::any_of(walkers, isCompared) &&
      paths.vocabulary.solver.proves("walk", terms.all(paths.flow.path), !same))
    same = terms.truth(false);

  Term apart = terms.truth(false);
  for (const Memory::Target &one : *mine)
    for (const Memory::Target &other : *theirs) {
      if (!one.address.place || !other.address.place) continue;
      const Term together = one.address.place == other.address.place
                                ? terms.equal(one.address.parent().keys, other.address.parent().keys)
                                : terms.truth(false);
      apart = apart || terms.all({one.when, other.when, !together});
    }
  if (!node.undefined) return same && !apart;
  hazards.fail(apart, node, "a comparison of iterators of two containers");
  for (auto [targets, isEnd] : {std::pair(&*mine, first.back()), std::pair(&*theirs, second.back())})
    for (const auto &[when, element] : *targets)
      if (element.place && staleness.hasShrunk(*element.place->parent))
        hazards.fail(terms.all({when, !isEnd, !paths.isValid(element)}), node,
                     "an iterator that has no element");
  return same;
}

bool Iterators::isUndisturbed(const Walker &walker, const ir::Node &at) {
  const Extent &start = walker.extent;
  const std::optional<Extent> now = extents.of(start.container, at);
  if (!now || now->keys.size() != start.keys.size()) return false;
  if (keepsIndices(*start.container.place->layout->type) &&
      now->before(start.keys, walker.key) != start.before(start.keys, walker.key))
    return false;
  const Term present = now->has(start.keys);
  if (present == start.present) return true;
  return !start.length.isSet() && llvm::all_of(llvm::zip(start.keys, walker.key), [&](const auto &pair) {
    return smt::substitute(present, equal(std::get<0>(pair), std::get<1>(pair)), terms.truth(false)) ==
           start.present;
  });
}

} // namespace crdt::symbolic
