#include "symbolic/exec/Extents.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {

Term Extent::has(TermSpan key) const { return smt::substitute(present, keys, key); }

TermList Extent::keyOfElement(TermSpan iterator) const {
  const Term hasElement = !iterator.back();
  TermList key = keyIn(iterator).vec();
  for (Term &part : key)
    while (part.is(smt::Kind::Ite)) {
      const bool isOtherwise = (hasElement && part[0]).isFalse();
      if (!isOtherwise && !(hasElement && !part[0]).isFalse()) break;
      part = part[isOtherwise ? 2 : 1];
    }
  return key;
}

WalkOrder orderOf(Vocabulary &vocabulary, const ir::Type &map) {
  return [&terms = vocabulary.terms, order = vocabulary.keyOrderOf(map)](TermSpan first, TermSpan second) {
    if (!order || !order->less.isSet()) return terms.less(first, second);
    const Term tie =
        order->equivalent.isSet() ? order->relate(order->equivalent, first, second) : terms.truth(false);
    return order->relate(order->less, first, second) || (tie && terms.less(first, second));
  };
}

std::optional<Extent> Extents::of(const Address &container, const ir::Node &at) {
  const Layout &layout = *container.place->layout;
  const KeyOrder *order = layout.isContainer() ? vocabulary.keyOrderOf(*layout.type) : nullptr;
  if (!layout.isContainer() || (order && !order->usable)) {
    if (!order)
      hazards.unsupported(at, "a recursive container");
    else
      hazards.unsupported(
          at, layout.type->ordered
                  ? "a comparator that is not known to be a strict weak order"
                  : "a key equality that is not known to be an equivalence that its hash agrees with");
    return std::nullopt;
  }
  // The extent gets variables of its own, so that keys and values loaded later cannot clash with them.
  Extent extent{container, terms.variables(layout.keys.size())};
  const Term present = paths.loadLeaf(container, 0);
  TermList key = extent.keys;
  if (layout.isSequence() && paths.loadLeaf(container, sparseLeaf).is(smt::Integer{0})) {
    extent.keys.resize(1);
    std::fill(key.begin() + 1, key.end(), terms.number(0));
    extent.length = paths.loadLeaf(container, lengthLeaf);
  }
  extent.present = extent.length.isSet() ? atMost(terms.number(0), key[0]) && less(key[0], extent.length)
                                         : smt::substitute(present, layout.keys, key);

  extent.before = orderOf(vocabulary, *layout.type);
  if (keepsIndices(*layout.type))
    extent.before = [&layout, index = paths.loadLeaf(container, indexLeaf)](TermSpan first, TermSpan second) {
      return less(smt::substitute(index, layout.keys, first), smt::substitute(index, layout.keys, second));
    };
  if (!layout.isSequence() && !layout.type->ordered) {
    std::pair id(container.place, std::vector{present->id});
    for (Term outer : container.keys) id.second.push_back(outer->id);
    extent.before = [this, &layout, position = at.position, id,
                     loops = choices.loopVariables](TermSpan first, TermSpan second) {
      Term &rank = ranks[id];
      if (!rank.isSet() || rank->operands.drop_back(layout.keys.size()) !=
                               TermSpan(loops).take_front(rank->operands.size() - layout.keys.size())) {
        const TermList inner = std::exchange(choices.loopVariables, loops);
        rank = choices.make({Choice::Kind::WalkOrder, {position, "the order of an unordered container"}},
                            smt::Sort::Int, {}, layout.keys);
        choices.loopVariables = inner;
      }
      const auto ranked = [&](TermSpan code) {
        TermList all{smt::substitute(rank, layout.keys, code)};
        llvm::append_range(all, code);
        return all;
      };
      return terms.less(ranked(first), ranked(second));
    };
  }
  return extent;
}

Term Extents::sizeOf(const Extent &extent) {
  if (extent.length.isSet()) return extent.length;
  if (keepsIndices(*extent.container.place->layout->type)) return paths.loadLeaf(extent.container, countLeaf);
  const Term count = countOf(extent.keys, extent.present);
  if (!extent.container.place->layout->isSequence()) return count;
  return ite(equal(paths.loadLeaf(extent.container, sparseLeaf), terms.number(0)),
             paths.loadLeaf(extent.container, lengthLeaf), count);
}

Term Extents::denseLength(const ir::Node &node, const Address &sequence) {
  if (sequence.place->layout->isMembership()) {
    hazards.unsupported(node, "an index into a sequence that is read as a set");
    return terms.number(0);
  }
  hazards.unsupported(node, "an index into a sequence that a loop filled",
                      !equal(paths.loadLeaf(sequence, sparseLeaf), terms.number(0)));
  return paths.loadLeaf(sequence, lengthLeaf);
}

bool Extents::hasIndices(const Address &container) const {
  const Layout &layout = *container.place->layout;
  return layout.isSequence() ? paths.loadLeaf(container, sparseLeaf).is(smt::Integer{0})
                             : !layout.isMembership();
}

bool Extents::isIndexedByKey(const Address &container) const {
  if (!container.place->layout->isSequence()) return true;
  // A message may or may not have been filled by a loop, and a proof does better to show that it has not.
  const Term sparse = paths.loadLeaf(container, sparseLeaf);
  return !sparse.is(smt::Integer{0}) && (sparse.is(smt::Kind::Constant) || hazards.mode == RunMode::Caller);
}

TermList Extents::iteratorTo(const Address &container, TermSpan key, Term isEnd) {
  TermList iterator = paths.memory.pointerTo(paths.memory.element(container, key));
  iterator.push_back(isEnd);
  return iterator;
}

TermList Extents::firstWhere(const Extent &extent, Term condition, bool backwards) {
  const Term wanted = extent.present && condition;
  const TermList rival = terms.variables(extent.keys.size());
  const Term preferred = backwards ? extent.before(extent.keys, rival) : extent.before(rival, extent.keys);
  return iteratorTo(extent.container, firstSuch(extent.keys, wanted, rival, preferred),
                    !smt::exists(extent.keys, wanted));
}

TermList Extents::successorOf(const Extent &extent, TermSpan key) {
  if (extent.length.isSet())
    return iteratorTo(extent.container, key[0] + 1, atMost(extent.length, key[0] + 1));
  return firstWhere(extent, extent.before(key, extent.keys));
}

TermList Extents::find(const Extent &extent, TermSpan key) {
  const KeyOrder *order = vocabulary.keyOrderOf(*extent.container.place->layout->type);
  if (!order || !order->equivalent.isSet()) return iteratorTo(extent.container, key, !extent.has(key));
  // Only one element is equivalent, so any fixed order picks it.
  Extent inOrder = extent;
  inOrder.before = [this](TermSpan first, TermSpan second) { return terms.less(first, second); };
  return firstWhere(inOrder, order->relate(order->equivalent, extent.keys, key));
}

void Extents::forgetRanks(const Place &place) {
  std::erase_if(ranks, [&](const auto &rank) { return rank.first.first->isWithin(place); });
}

void Extents::forgetOrder(const Place &place) {
  forgetRanks(place);
  for (auto &[inner, epoch] : epochs)
    if (inner->isWithin(place)) ++epoch;
}

Term Extents::unknownIndex(const Extent &extent, const ir::Node &at) {
  return choices.make(
      {Choice::Kind::Approximation, {at.position, "an index into a sequence that is read as a set"}},
      smt::Sort::Int, {0, smt::Integer{1} << 62}, extent.keys);
}

Term Extents::has(Disorder disorder, const Address &container) const {
  return container.place->layout->isMembership() ? paths.loadLeaf(container, static_cast<unsigned>(disorder))
                                                 : terms.truth(false);
}

Term Extents::isUnsettled(const Address &container) const {
  return terms.any({has(Disorder::Shuffled, container), has(Disorder::Repeats, container),
                    has(Disorder::Leftovers, container)});
}

} // namespace crdt::symbolic
