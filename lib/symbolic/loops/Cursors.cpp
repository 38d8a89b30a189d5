#include "symbolic/loops/Cursors.h"

#include "smt/Rewrite.h"

namespace crdt::symbolic {
namespace {

/// The index of an iterator into a stand-in that keeps `indices`. That of the first element, or of the one
/// after another, is known without finding its key.
Term keptIndexOf(const Extent &extent, Term indices, Term size, TermSpan iterator) {
  smt::Terms &terms = *size->owner;
  const TermSpan key = extent.keyIn(iterator);
  const auto indexAt = [&](TermSpan at) {
    return smt::substitute(indices, extent.container.place->layout->keys, at);
  };
  if (key.front().is(smt::Kind::Ite)) {
    const auto where = [&](bool holds) {
      return keptIndexOf(extent, indices, size, smt::Rewriter(key.front()[0], terms.truth(holds))(iterator));
    };
    return ite(key.front()[0], where(true), where(false));
  }
  const auto isFirstWhere = [&](Term condition) {
    const TermList rival = terms.variables(key.size());
    return key == TermSpan(firstSuch(extent.keys, condition, rival, extent.before(rival, extent.keys))) &&
           iterator.back() == !smt::exists(extent.keys, condition);
  };
  if (isFirstWhere(extent.present)) return terms.number(0);
  if (key.front().is(smt::Kind::First))
    for (Term part : conjunctsOf(open(key.front(), 0, extent.keys)))
      if (part.is(smt::Kind::Not) && part[0].is(smt::Kind::AtMost) && part[0][0] == indexAt(extent.keys) &&
          !smt::mentionsAny(part[0][1], extent.keys) && part[0][1]->range.low >= 0 &&
          isFirstWhere(extent.present && part))
        return part[0][1] + 1;
  return ite(iterator.back(), size, indexAt(key));
}

} // namespace

Cursors::Cursors(Iteration &iteration)
    : iteration(iteration), firstAdvance(evaluator.iterators.advanced.size()),
      firstRetreat(evaluator.iterators.retreated.size()), firstUse(positions.uses.size()) {}

void Cursors::addIterators(std::vector<Cursor> &cursors, llvm::ArrayRef<const Place *> stepped,
                           bool backwards) {
  std::set<Spot> iterators;
  for (const auto &[spot, shapes] : iteration.changed) {
    Spot first = spot;
    while (iteration.describe(first).role == Leaf::Role::Address) --first.second;
    const Leaf &leaf = iteration.describe(first);
    if (leaf.role == Leaf::Role::Shape && leaf.type->kind == ir::Kind::Iterator && leaf.parameters.empty())
      iterators.insert(first);
  }
  for (const Spot &spot : iterators) {
    const TermList start = iteration.leaves(iteration.entry, spot, iteratorWidth);
    const auto targets = iteration.paths.memory.targetsOf(start);
    if (!targets || targets->size() != 1 || !llvm::is_contained(stepped, targets->front().address.place))
      continue;
    if (std::optional<Extent> extent = extents.of(targets->front().address.parent(), iteration.loop))
      cursors.push_back({spot, std::move(*extent), start, false, backwards});
  }
}

/// Gives each integer that the loop changes a value of its own, and sees which of them reach a subscript.
void Cursors::addIndices(std::vector<Cursor> &cursors) {
  std::map<Spot, Term> probes;
  for (const auto &[spot, shapes] : iteration.changed)
    if (const Leaf &leaf = iteration.describe(spot); leaf.role == Leaf::Role::Scalar && leaf.type &&
                                                     leaf.type->kind == ir::Kind::Int &&
                                                     leaf.parameters.empty()) {
      probes[spot] = terms.apply(terms.symbol("index", smt::Sort::Int, {1, INT32_MAX}));
      iteration.put(spot, probes[spot]);
    }
  const std::size_t first = positions.uses.size();
  iteration.runBody();
  iteration.rewind();
  const std::vector<Positions::Use> uses = llvm::ArrayRef(positions.uses).drop_front(first).vec();
  for (const auto &[spot, probe] : probes)
    for (const bool backwards : {false, true}) {
      const Term index = backwards ? probe + -1 : probe;
      const auto use = llvm::find_if(uses, [&](const Positions::Use &one) { return one.index == index; });
      if (use == uses.end() ||
          !smt::symbolsIn(use->container.keys, probes.begin()->second->symbol->id).empty() ||
          !iteration.persists(use->container.place->cell))
        continue;
      std::optional<Extent> extent = extents.of(use->container, iteration.loop);
      const TermList start =
          extent ? positions.knownAt(*extent, iteration.leaf(iteration.entry, spot)) : TermList();
      if (start.empty()) continue;
      // Where indices are kept, a walk may start at any. One that starts outside must then visit nothing.
      if (const Term from = iteration.leaf(iteration.entry, spot);
          keepsIndices(*use->container.place->layout->type) &&
          (backwards ? from != extents.sizeOf(*extent) : from->range.low < 0))
        continue;
      // A mark that is made out here is the same in all iterations, and so means something after the loop.
      positions.markOf(iteration.loop, *extent, start);
      cursors.push_back({spot, std::move(*extent), start, true, backwards});
    }
}

std::vector<Cursor> Cursors::find() {
  const std::vector<const Place *> advanced =
      llvm::ArrayRef(evaluator.iterators.advanced).drop_front(firstAdvance).vec();
  const std::vector<const Place *> retreated =
      llvm::ArrayRef(evaluator.iterators.retreated).drop_front(firstRetreat).vec();
  std::vector<const Place *> entered;
  for (const Positions::Use &use : llvm::drop_begin(positions.uses, firstUse))
    entered.push_back(&iteration.paths.memory.part(*use.container.place, 0));
  iteration.rewind();
  // A loop that erases by swapping with the last element visits the others in an order of its own.
  for (const Place *element :
       llvm::concat<const Place *const>(llvm::ArrayRef(advanced), llvm::ArrayRef(entered)))
    if (const Place &set = *element->parent;
        set.layout->isMembership() && iteration.changed.contains({set.cell, set.offset}))
      extents.forgetOrder(set);
  std::vector<Cursor> cursors;
  addIterators(cursors, advanced, false);
  if (!entered.empty()) addIndices(cursors);
  addIterators(cursors, retreated, true);
  return cursors;
}

bool Cursors::isBegin(const Cursor &cursor) {
  const Extent &extent = cursor.extent;
  const TermList begin = extents.firstWhere(extent, terms.truth(true));
  if (cursor.start == begin) return true;
  // The order under which it was the first may have been forgotten since.
  const TermSpan key = extent.keyIn(cursor.start);
  return extent.container.place->layout->isMembership() && cursor.start.back() == begin.back() &&
         llvm::all_of(key, [&](Term part) {
           return part.is(smt::Kind::First) && open(part, 0, extent.keys) == extent.present;
         });
}

Term Cursors::visits(const Cursor &cursor, TermSpan key) {
  const Extent &extent = cursor.extent;
  const TermSpan first = extent.keyIn(cursor.start);
  if (const Layout &layout = *extent.container.place->layout;
      keepsIndices(*layout.type) && !cursor.backwards) {
    const Term indices = iteration.paths.loadLeaf(extent.container, indexLeaf);
    const Term from = cursor.isIndex ? iteration.leaf(iteration.entry, cursor.spot)
                                     : keptIndexOf(extent, indices, extents.sizeOf(extent), cursor.start);
    return extent.has(key) && atMost(from, smt::substitute(indices, layout.keys, key));
  }
  if (cursor.backwards) return extent.has(key) && (cursor.start.back() || extent.before(key, first));
  const bool fromBegin = extent.length.isSet() ? first[0].is(smt::Integer{0}) &&
                                                     cursor.start.back() == atMost(extent.length, first[0])
                                               : isBegin(cursor);
  return fromBegin ? extent.has(key)
                   : terms.all({!cursor.start.back(), extent.has(key), !extent.before(key, first)});
}

void Cursors::put(const Cursor &cursor, const Walker &walker, bool isHere) {
  const TermList &iterator = isHere && !cursor.backwards ? walker.iterator : walker.successor;
  if (!cursor.isIndex) return iteration.put(cursor.spot, iterator);
  const Term mark = marks[cursor.spot] =
      positions.markOf(iteration.loop, walker.extent, isHere ? walker.iterator : iterator);
  epochs[cursor.spot] = extents.epochOf(*cursor.extent.container.place);
  iteration.put(cursor.spot, cursor.backwards ? mark + 1 : mark);
}

void Cursors::putAtLast(const Cursor &cursor) {
  const Address &container = cursor.extent.container;
  if (!cursor.isIndex && !cursor.backwards)
    return iteration.put(cursor.spot, extents.iteratorTo(container, {}, terms.truth(true)));
  const Term zero = terms.number(0);
  const Extent now = extents.of(container, iteration.loop).value_or(cursor.extent);
  if (cursor.isIndex && keepsIndices(*container.place->layout->type)) {
    const Term start = iteration.leaf(iteration.entry, cursor.spot);
    evaluator.hazards.unsupported(iteration.loop, "a loop whose index may start outside its sequence",
                                  less(extents.sizeOf(now), start));
  }
  if (cursor.isIndex) return iteration.put(cursor.spot, cursor.backwards ? zero : extents.sizeOf(now));
  iteration.put(cursor.spot, now.length.isSet()
                                 ? extents.iteratorTo(container, zero, atMost(now.length, zero))
                                 : extents.firstWhere(now, terms.truth(true)));
}

bool Cursors::hasPassed(const Cursor &cursor, const Walker &walker, bool isHere) {
  if (!evaluator.iterators.isUndisturbed(walker, iteration.loop)) return false;
  const Flow &flow = iteration.paths.flow;
  const Extent now = extents.of(cursor.extent.container, iteration.loop).value_or(walker.extent);
  const bool isUnchanged = now.has(walker.extent.keys) == walker.extent.present;
  if (!cursor.isIndex)
    return cursor.backwards
               ? isUnchanged && iteration.leaves(flow, cursor.spot, iteratorWidth) == walker.iterator
               : iteration.leaves(flow, cursor.spot, iteratorWidth) == walker.successor;
  // Unlike an iterator, an index does not go stale when the same elements are put in another order.
  if (const Place &place = *cursor.extent.container.place;
      !place.layout->type->ordered && extents.epochOf(place) != epochs.at(cursor.spot))
    return false;
  // An index moves on only if its element stays. One that counts down is not affected by what goes behind it.
  const Term mark = marks.at(cursor.spot);
  if (!isHere && !isUnchanged) return false;
  const Term expected = cursor.backwards || !isHere ? mark
                        : isUnchanged               ? mark + 1
                                                    : ite(now.has(walker.key), mark + 1, mark);
  return evaluator.vocabulary.solver.proves(
      "walk", terms.all(flow.path) && (isHere ? walker.extent.has(walker.key) : terms.truth(true)),
      equal(iteration.leaf(flow, cursor.spot), expected));
}

} // namespace crdt::symbolic
