#include "symbolic/exec/ContainerEditor.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {
namespace {

/// Renumbers a stand-in that keeps indices. `renumbered` takes the index of the key at Layout::keys.
void renumber(Paths &paths, const Address &container, int growth, llvm::function_ref<Term(Term)> renumbered) {
  TermList header;
  for (unsigned leaf = 0; leaf <= indexLeaf; ++leaf) header.push_back(paths.loadLeaf(container, leaf));
  header[countLeaf] = header[countLeaf] + growth;
  header[indexLeaf] = renumbered(header[indexLeaf]);
  paths.store(container, header, paths.terms.truth(true));
}

} // namespace

TermList ContainerEditor::insert(const Extent &extent, TermSpan element, bool isLookup) {
  const Layout &layout = *extent.container.place->layout;
  const TermList given = vocabulary.layouts.keyOf(layout, element);
  const TermList found = extents.find(extent, given);
  // A list that holds the key already has a gap, after which no value matters.
  const Term isNew = keepsIndices(*layout.type) ? terms.truth(true) : found.back();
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

Term ContainerEditor::unlessImpossible(Term condition) {
  condition = paths.decide(condition);
  return vocabulary.solver.proves("sorted", terms.all(paths.flow.path), !condition) ? terms.truth(false)
                                                                                    : condition;
}

void ContainerEditor::noteDisorderFrom(const ir::Node &node, const Extent &extent, TermSpan iterator,
                                       TermSpan element) {
  const Address &container = extent.container;
  const Layout &layout = *container.place->layout;
  const Layout &elementLayout = *layout.parts.front().layout;
  const TermList key = vocabulary.layouts.keyOf(layout, element);
  for (auto [index, leaf, term] : llvm::enumerate(elementLayout.leaves, element)) {
    if (leaf.type->kind != ir::Kind::Float ||
        layout.leaves[layout.parts.front().offset + index].role != Leaf::Role::Key)
      continue;
    const Term isOddZero =
        vocabulary.tellsZerosApart ? equal(term, vocabulary.real(-0.0)) : terms.truth(false);
    hazards.unsupported(node, "a sequence that is sorted by what may be a NaN or -0.0",
                        smt::exists(leaf.parameters, equal(term, terms.number(notANumber)) || isOddZero));
  }

  const TermList found = extents.find(extent, key);
  const Term repeats = unlessImpossible(!found.back());
  const TermList held = paths.load(paths.memory.element(container, extent.keyIn(found)));
  hazards.unsupported(node, "a sorted sequence that may hold two elements in one place",
                      repeats && !vocabulary.layouts.same(elementLayout, held, element));

  const Term staysBefore = iterator.back() || extent.before(extent.keys, extent.keyIn(iterator));
  const Term shuffles = unlessImpossible(
      smt::exists(extent.keys, extent.present && ite(staysBefore, extent.before(key, extent.keys),
                                                     extent.before(extent.keys, key))));
  staleness.permute(container, repeats || shuffles);
  exchange(Disorder::Repeats, container, extents.has(Disorder::Repeats, container) || repeats);
  exchange(Disorder::Shuffled, container, extents.has(Disorder::Shuffled, container) || shuffles);
}

Term ContainerEditor::exchange(Disorder disorder, const Address &container, Term flag) {
  TermList header;
  for (unsigned leaf = 0; leaf <= static_cast<unsigned>(disorder); ++leaf)
    header.push_back(paths.loadLeaf(container, leaf));
  const Term before = std::exchange(header.back(), flag);
  paths.store(container, header, terms.truth(true));
  return before;
}

void ContainerEditor::expectNo(Disorder disorder, const ir::Node &node, const Address &container) {
  hazards.unsupported(node, unsettledSequence, extents.has(disorder, container));
}

void ContainerEditor::expectInOrder(const ir::Node &node, const Address &container) {
  hazards.unsupported(node, unsettledSequence, extents.isUnsettled(container));
}

void ContainerEditor::expectComparable(const ir::Node &node, const Layout &layout, TermSpan value) {
  for (auto [leaf, term] : llvm::zip(layout.leaves, value)) {
    if (leaf.role == Leaf::Role::Sorted && !leaf.type->ordered)
      hazards.unsupported(node, "a comparison of sequences that are read as sets");
    if (leaf.role == Leaf::Role::Unsettled)
      hazards.unsupported(node, unsettledSequence, smt::exists(leaf.parameters, term));
  }
}

void ContainerEditor::expectFitFor(const ir::Node &node, const Address &container, Term isEnd) {
  if (!container.place->layout->isMembership() || node.op == ir::Op::End || node.op == ir::Op::Relocate)
    return;
  expectNo(Disorder::Leftovers, node, container);
  // Only whether the first iterator is the end can be asked of it while the order is lost.
  if (node.op == ir::Op::Begin) return;
  if (node.op == ir::Op::Size) return expectNo(Disorder::Repeats, node, container);
  const Term appends = node.op == ir::Op::InsertAt ? isEnd : terms.truth(false);
  hazards.unsupported(node, unsettledSequence, !appends && extents.isUnsettled(container));
}

TermList ContainerEditor::insertMember(const ir::Node &node, const Extent &extent, TermSpan iterator,
                                       TermSpan element) {
  staleness.moveMembers(extent.container, paths.decide(!iterator.back()));
  const Layout &layout = *extent.container.place->layout;
  if (layout.type->compare) {
    noteDisorderFrom(node, extent, iterator, element);
    return insert(extent, element);
  }
  const TermList key = vocabulary.layouts.keyOf(layout, element);
  hazards.unsupported(node, repeatedElement, extent.has(key));
  if (keepsIndices(*layout.type)) {
    const Term size = extents.sizeOf(extent);
    renumber(paths, extent.container, 1, [&](Term index) {
      const Term place =
          ite(iterator.back(), size, smt::substitute(index, layout.keys, extent.keyOfElement(iterator)));
      const Term moves =
          terms.all({terms.truth(!iterator.back().isTrue()), extent.has(layout.keys), atMost(place, index)});
      return ite(terms.equal(layout.keys, key), place, ite(moves, index + 1, index));
    });
  }
  setSorted(extent.container, false);
  return insert(extent, element);
}

void ContainerEditor::erase(const ir::Node &node, const Extent &extent, TermSpan key) {
  const Address &container = extent.container;
  const Layout &layout = *container.place->layout;
  erasedFrom.push_back(container);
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
    if (keepsIndices(*layout.type))
      renumber(paths, container, -1, [&](Term index) {
        const Term moves = less(smt::substitute(index, layout.keys, key), index);
        return ite(terms.equal(layout.keys, key), terms.number(0), ite(moves, index + -1, index));
      });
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
    if (layout.type->ordered) hazards.unsupported(node, "this sort of a sequence that is kept sorted");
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
