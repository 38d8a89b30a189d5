#include "symbolic/exec/ContainerEditor.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {

TermList ContainerEditor::insert(const Extent &extent, TermSpan element, bool isLookup) {
  const Layout &layout = *extent.container.place->layout;
  const TermList given = vocabulary.layouts.keyOf(layout, element);
  const TermList found = extents.find(extent, given);
  const Term isNew = found.back();
  const TermList key = choose(isNew, given, extent.keyIn(found));
  const Address address = paths.memory.element(extent.container, key);
  staleness.insertKey(extent.container, key, isNew);

  // An absent element is zero already, which keeps `m[k]` out of the terms for the values.
  TermList value = paths.load(address);
  for (auto [held, fresh, leaf] : llvm::zip(value, element, address.place->layout->leaves))
    if (fresh != leaf.zero) held = ite(isNew, fresh, held);
  paths.store(address, value, terms.truth(true));
  pointers.noteWrite(address, isLookup ? isNew : terms.truth(true));
  paths.store(extent.container, paths.loadLeaf(extent.container, 0) || terms.equal(layout.keys, key),
              terms.truth(true));
  return extents.iteratorTo(extent.container, key, terms.truth(false));
}

TermList ContainerEditor::insertAt(const ir::Node &node, const Extent &extent, Term index, Term isEnd,
                                   TermSpan element) {
  const Address &sequence = extent.container;
  const Term length = paths.loadLeaf(sequence, lengthLeaf);
  staleness.shift(sequence, index, paths.decide(!isEnd));
  staleness.append(sequence);
  shiftElements(node, sequence, index + 1, -1, !isEnd);
  const Address last = paths.memory.element(sequence, length);
  const Term isLast =
      terms.equal(sequence.place->layout->keys, TermSpan(last.keys).take_back(sequenceKeyWidth));
  paths.store(sequence, {paths.loadLeaf(sequence, 0) || isLast, length + 1}, terms.truth(true));
  const Term at = ite(isEnd, length, index);
  pointers.write(paths.memory.element(sequence, at), element, terms.truth(true));
  return extents.iteratorTo(sequence, at, terms.truth(false));
}

TermList ContainerEditor::insertMember(const ir::Node &node, const Extent &extent, TermSpan element) {
  hazards.unsupported(node, "a sequence that may hold an element twice",
                      extent.has(vocabulary.layouts.keyOf(*extent.container.place->layout, element)));
  setSorted(extent.container, false);
  return insert(extent, element);
}

void ContainerEditor::erase(const ir::Node &node, const Extent &extent, TermSpan key) {
  const Address &container = extent.container;
  const Layout &layout = *container.place->layout;
  Address gone = paths.memory.element(container, key);
  TermList header{paths.loadLeaf(container, 0)};
  if (layout.isSequence()) {
    const Term last = extents.denseLength(node, container) + -1;
    staleness.dropLast(container, key[0]);
    staleness.shift(container, key[0], paths.decide(!equal(key[0], last)));
    shiftElements(node, container, key[0], 1, !equal(key[0], last));
    gone = paths.memory.element(container, last);
    header.push_back(last);
  } else {
    staleness.eraseKey(container);
    if (layout.isMembership()) staleness.moveMembers(container, terms.truth(true));
  }
  pointers.write(gone, gone.place->layout->zero(), terms.truth(true));
  header[0] = header[0] && !terms.equal(layout.keys, TermSpan(gone.keys).take_back(layout.keys.size()));
  paths.store(container, header, terms.truth(true));
}

void ContainerEditor::sort(const ir::Node &node, const Address &container) {
  const Layout &layout = *container.place->layout;
  const auto isReal = [](const Leaf &leaf) { return leaf.type->kind == ir::Kind::Float; };
  if (vocabulary.tellsZerosApart && llvm::any_of(layout.leaves, isReal))
    hazards.unsupported(node, "a sort in which 0.0 may tie with -0.0, in a class that can tell them apart");
  if (layout.isMembership()) {
    staleness.moveMembers(container, terms.truth(true));
    return setSorted(container, node.text.empty());
  }
  // The result is some function of the elements, in whatever order a loop appended them. That order is one
  // part of their keys.
  const TermList filled = paths.load(container);
  smt::Rewriter unranked;
  smt::visit(filled.front(), [&](Term term) {
    for (unsigned side = 0; side < 2 && term.is(smt::Kind::Equal); ++side)
      if (const Term rank = term[1 - side];
          llvm::is_contained(layout.keys, term[side]) && rank.is(smt::Kind::Apply) &&
          vocabulary.choices.contains(rank->symbol->id) &&
          vocabulary.choices.at(rank->symbol->id).kind == Choice::Kind::WalkOrder)
        unranked.replace(term, equal(term[side], terms.number(0)));
    return !term->isBinder();
  });
  const Term sorted = terms.apply(vocabulary.function("sorted " + node.text, *layout.type),
                                  vocabulary.layouts.encode(layout, unranked(filled)));
  staleness.overwrite(container);
  pointers.write(container, vocabulary.layouts.decode(layout, sorted), terms.truth(true));
}

void ContainerEditor::shiftElements(const ir::Node &node, const Address &sequence, Term from, int by,
                                    Term when) {
  if (paths.decide(when).isFalse()) return;
  const Layout &layout = *sequence.place->layout;
  // A list's iterators would have to move with their elements.
  if (layout.type->flavour == ir::Flavour::List)
    hazards.unsupported(node, "a change in the middle of a list", when);
  extents.denseLength(node, sequence);
  const Term index = layout.keys[0];
  const TermList value = paths.load(sequence);
  const TermList shifted = choose(atMost(from, index), smt::Rewriter(index, index + by)(value), value);
  TermList result = value;
  std::copy(shifted.begin() + layout.parts[0].offset, shifted.end(), result.begin() + layout.parts[0].offset);
  paths.store(sequence, result, when);
}

void ContainerEditor::setSorted(const Address &container, bool isSorted) {
  extents.forgetOrder(*container.place);
  paths.store(container, {paths.loadLeaf(container, 0), terms.truth(isSorted)}, terms.truth(true));
}

} // namespace crdt::symbolic
