#include "symbolic/exec/Positions.h"

#include "smt/Rewrite.h"

#include <tuple>

namespace crdt::symbolic {
namespace {

/// Whether `term` is one less than `size`, if that is positive.
bool isOneLess(Term term, Term size) {
  const bool wraps = term.is(smt::Kind::Ite) && term[0] == atMost(size->owner->number(0), size + -1) &&
                     term[2]->range.low > size->range.high;
  if (wraps) term = term[1];
  return term + 1 == size;
}

/// The iterator to the first element from `index` on, in a stand-in that keeps `indices`.
TermList firstFrom(Extents &extents, const Extent &extent, Term indices, Term index) {
  return extents.firstWhere(
      extent, atMost(index, smt::substitute(indices, extent.container.place->layout->keys, extent.keys)));
}

} // namespace

Positions::Numbering &Positions::numberingOf(const Extent &extent) {
  const Layout &layout = *extent.container.place->layout;
  const Term present = paths.loadLeaf(extent.container, keepsIndices(*layout.type) ? indexLeaf : 0);
  const unsigned epoch =
      extent.container.place->layout->type->ordered ? 0 : extents.epochOf(*extent.container.place);
  for (Numbering &known : numberings)
    if (known.extent.container == extent.container && known.present == present && known.epoch == epoch &&
        known.extent.has(extent.keys) == extent.present && known.size == extents.sizeOf(extent))
      return known;
  return numberings.emplace_back(
      Numbering{extent, present, epoch, extents.sizeOf(extent), {}, llvm::DenseMap<Term, TermList>()});
}

Term Positions::markOf(const ir::Node &node, const Extent &extent, TermSpan iterator) {
  Numbering &numbering = numberingOf(extent);
  const Layout &layout = *extent.container.place->layout;
  // A kept index that the call has not changed is a mark already, and an exact one.
  if (keepsIndices(*layout.type) && numbering.present.is(smt::Kind::Apply) &&
      numbering.present->operands.take_back(layout.keys.size()) == TermSpan(layout.keys))
    numbering.mark = smt::substitute(numbering.present, layout.keys, numbering.extent.keys);
  if (!numbering.mark.isSet()) numbering.mark = extents.unknownIndex(numbering.extent, node);
  return ite(iterator.back(), numbering.size,
             smt::substitute(numbering.mark, numbering.extent.keys, extent.keyIn(iterator)));
}

Term Positions::indexOf(const ir::Node &node, const Extent &extent, TermSpan iterator) {
  if (iterator == TermSpan(extents.firstWhere(extent, terms.truth(true)))) return terms.number(0);
  if (!extent.container.place->layout->type->ordered) return markOf(node, extent, iterator);
  Numbering &numbering = numberingOf(extent);
  const Layout &layout = *extent.container.place->layout;
  const Term earlier =
      keepsIndices(*layout.type)
          ? smt::substitute(numbering.present, layout.keys, extent.keyIn(iterator))
          : countOf(extent.keys, extent.present && extent.before(extent.keys, extent.keyIn(iterator)));
  const Term index = ite(iterator.back(), numbering.size, earlier);
  numbering.counted[index] = iterator.vec();
  return index;
}

TermSpan Positions::markedKey(const Numbering &numbering, Term index) {
  const std::size_t width = numbering.extent.keys.size();
  const bool isMark = numbering.mark.isSet() && index.is(smt::Kind::Apply) &&
                      index->symbol == numbering.mark->symbol &&
                      index->operands.drop_back(width) == numbering.mark->operands.drop_back(width);
  return isMark ? index->operands.take_back(width) : TermSpan();
}

TermList Positions::marked(const Numbering &numbering, Term index) {
  const Address &container = numbering.extent.container;
  if (index == numbering.size) return extents.iteratorTo(container, {}, terms.truth(true));
  if (const TermSpan key = markedKey(numbering, index); !key.empty())
    return extents.iteratorTo(container, key, terms.truth(false));
  if (const TermSpan key = markedKey(numbering, index + -1); !key.empty())
    return extents.successorOf(numbering.extent, key);
  if (!index.is(smt::Kind::Ite)) return {};
  TermList then = marked(numbering, index[1]);
  TermList otherwise = marked(numbering, index[2]);
  if (then.empty() || otherwise.empty()) return {};
  // The key of an end means nothing, and would only hide that of the other case.
  const Term isEnd = ite(index[0], then.back(), otherwise.back());
  TermList either = then.back().isTrue()        ? otherwise
                    : otherwise.back().isTrue() ? then
                                                : choose(index[0], then, otherwise);
  either.back() = isEnd;
  return either;
}

TermList Positions::knownAt(const Extent &extent, Term index) {
  if (index.is(smt::Integer{0})) return extents.firstWhere(extent, terms.truth(true));
  const Numbering &numbering = numberingOf(extent);
  TermList iterator = marked(numbering, index);
  if (!iterator.empty() || !keepsIndices(*extent.container.place->layout->type)) return iterator;
  return firstFrom(extents, extent, numbering.present, index);
}

TermList Positions::locate(const ir::Node &node, Numbering &numbering, Term index) {
  const Extent &extent = numbering.extent;
  if (index.is(smt::Integer{0})) return knownAt(extent, index);
  if (TermList iterator = marked(numbering, index); !iterator.empty()) return iterator;
  if (const auto known = numbering.counted.find(index); known != numbering.counted.end()) {
    // The user's own code may come to the same count, for a key that is not there.
    TermList iterator = known->second;
    hazards.unsupported(node, "an index that was counted",
                        !iterator.back() && !extent.has(extent.keyIn(iterator)));
    return iterator;
  }
  if (isOneLess(index, numbering.size)) {
    TermList last = extents.firstWhere(extent, terms.truth(true), true);
    hazards.fail(std::exchange(last.back(), terms.truth(false)), node, "an index out of range");
    return last;
  }
  if (index.is(smt::Kind::Ite))
    return paths.branch(
        index[0], [&] { return locate(node, numbering, index[1]); },
        [&] { return locate(node, numbering, index[2]); });
  if (!extent.container.place->layout->type->ordered)
    hazards.unsupported(node, "an index into a sequence that is read as a set");
  hazards.fail(less(index, terms.number(0)) || less(numbering.size, index), node, "an index out of range");
  if (keepsIndices(*extent.container.place->layout->type)) {
    TermList iterator = firstFrom(extents, extent, numbering.present, index);
    iterator.back() = paths.decide(atMost(numbering.size, index));
    return iterator;
  }
  const TermList rival = terms.variables(extent.keys.size());
  return extents.iteratorTo(
      extent.container, nthSuch(extent.keys, extent.present, rival, extent.before(rival, extent.keys), index),
      paths.decide(atMost(numbering.size, index)));
}

TermList Positions::iteratorAt(const ir::Node &node, const Extent &extent, Term index) {
  if (extent.container.place->layout->isMembership()) uses.push_back({extent.container, index});
  return locate(node, numberingOf(extent), index);
}

Term Positions::compare(ir::Op op, Term left, Term right) {
  for (const Numbering &numbering : numberings) {
    if (!numbering.mark.isSet()) continue;
    Term index = left;
    Term bound = right;
    // Beside a mark the size is at least 1, so `size - 1` has not wrapped round.
    if (!markedKey(numbering, left).empty() && isOneLess(right, numbering.size))
      std::tie(index, bound) = std::pair(left + 1, numbering.size);
    const bool isSizeLast = bound == numbering.size;
    if (!isSizeLast && index != numbering.size) continue;
    const TermList iterator = marked(numbering, isSizeLast ? index : bound);
    if (iterator.empty()) continue;
    if (op == ir::Op::Less) return isSizeLast ? !iterator.back() : terms.truth(false);
    return op == ir::Op::LessEqual && isSizeLast ? terms.truth(true) : iterator.back();
  }
  return {};
}

} // namespace crdt::symbolic
