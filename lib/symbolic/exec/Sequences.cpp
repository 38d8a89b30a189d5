// What only sequences do, whether they have indices, were filled by a loop, or are read as sets.
#include "smt/Rewrite.h"
#include "symbolic/exec/Machine.h"

namespace crdt::symbolic {

Term Machine::denseLength(const ir::Node &node, const Address &sequence) {
  if (sequence.place->layout->isMembership()) {
    unsupported(node, "an index into a sequence that is read as a set");
    return terms.number(0);
  }
  unsupported(node, "an index into a sequence that a loop filled",
              !equal(memory.loadLeaf(flow, sequence, sparseLeaf), terms.number(0)));
  return memory.loadLeaf(flow, sequence, lengthLeaf);
}

void Machine::shiftElements(const ir::Node &node, const Address &sequence, Term from, int by, Term when) {
  if (decide(when).isFalse()) return;
  const Layout &layout = *sequence.place->layout;
  // A list's iterators would have to move with their elements.
  if (layout.type->flavour == ir::Flavour::List) unsupported(node, "a change in the middle of a list", when);
  denseLength(node, sequence);
  const Term index = layout.keys[0];
  const TermList value = memory.load(flow, sequence);
  const TermList shifted = choose(atMost(from, index), smt::Rewriter(index, index + by)(value), value);
  TermList result = value;
  std::copy(shifted.begin() + layout.parts[0].offset, shifted.end(), result.begin() + layout.parts[0].offset);
  memory.store(flow, sequence, result, when);
}

TermList Machine::insertAt(const ir::Node &node, const Extent &extent, Term index, Term isEnd,
                           TermSpan element) {
  const Address &sequence = extent.container;
  const Term length = memory.loadLeaf(flow, sequence, lengthLeaf);
  staleness.shift(sequence, index, decide(!isEnd));
  staleness.append(sequence);
  shiftElements(node, sequence, index + 1, -1, !isEnd);
  const Address last = memory.element(sequence, length);
  const Term isLast =
      terms.equal(sequence.place->layout->keys, TermSpan(last.keys).take_back(sequenceKeyWidth));
  memory.store(flow, sequence, {memory.loadLeaf(flow, sequence, 0) || isLast, length + 1}, terms.truth(true));
  const Term at = ite(isEnd, length, index);
  write(memory.element(sequence, at), element, terms.truth(true));
  return iteratorTo(sequence, at, terms.truth(false));
}

void Machine::setSorted(const Address &container, bool isSorted) {
  forgetOrder(*container.place);
  memory.store(flow, container, {memory.loadLeaf(flow, container, 0), terms.truth(isSorted)},
               terms.truth(true));
}

bool Machine::hasIndices(const Address &container) const {
  const Layout &layout = *container.place->layout;
  return layout.isSequence() ? memory.loadLeaf(flow, container, sparseLeaf).is(smt::Integer{0})
                             : !layout.isMembership();
}

void Machine::sort(const ir::Node &node, const Address &container) {
  const Layout &layout = *container.place->layout;
  if (layout.isMembership()) {
    staleness.moveMembers(container, terms.truth(true));
    return setSorted(container, node.text.empty());
  }
  // The result is some function of the elements, in whatever order a loop appended them. That order is one
  // part of their keys.
  const TermList filled = memory.load(flow, container);
  smt::Rewriter unranked;
  smt::visit(filled.front(), [&](Term term) {
    for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal); ++side)
      if (const Term rank = term[1 - side];
          llvm::is_contained(layout.keys, term[side]) && rank.is(smt::Kind::Apply) &&
          context.choices.contains(rank->symbol->id) &&
          context.choices.at(rank->symbol->id).kind == Choice::Kind::WalkOrder)
        unranked.replace(term, equal(term[side], terms.number(0)));
    return !term->isBinder();
  });
  const Term sorted = terms.apply(context.function("sorted " + node.text, *layout.type),
                                  context.layouts.encode(layout, unranked(filled)));
  staleness.overwrite(container);
  write(container, context.layouts.decode(layout, sorted), terms.truth(true));
}

TermList Machine::insertMember(const ir::Node &node, const Extent &extent, TermSpan element) {
  unsupported(node, "a sequence that may hold an element twice",
              extent.has(context.layouts.keyOf(*extent.container.place->layout, element)));
  setSorted(extent.container, false);
  return insert(extent, element);
}

void Machine::runRestated(const ir::Node &node) {
  through(evaluate(*node.operands[0]), node,
          [&](const Address &container) { return evaluate(*node.operands[hasIndices(container) ? 1 : 2]); });
}

TermList Machine::runAvoiding(const ir::Node &node) {
  avoided.push_back(evaluate(*node.operands[0]));
  TermList value = evaluate(*node.operands[1]);
  avoided.pop_back();
  return value;
}

void Machine::lookInto(const Address &address, const ir::Node &at) {
  for (const TermList &pointer : avoided)
    for (const auto &[when, container] : memory.targetsOf(pointer).value_or(std::vector<Memory::Target>()))
      if (container.place && container.place->isWithin(*address.place))
        unsupported(at, "a test of which elements to erase that looks into their sequence",
                    when &&
                        terms.equal(TermSpan(container.keys).take_front(address.keys.size()), address.keys));
}

} // namespace crdt::symbolic
