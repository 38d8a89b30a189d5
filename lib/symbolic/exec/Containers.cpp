// The IR's container operations. An iterator is a pointer to an element, and whether it is at the end.
#include "smt/Rewrite.h"
#include "symbolic/exec/KeyOrder.h"
#include "symbolic/exec/Machine.h"

namespace crdt::symbolic {
namespace {

using ir::Op;

Term relate(Term relation, const KeyOrder &order, TermSpan first, TermSpan second) {
  smt::Rewriter rewriter(order.first, first);
  for (auto [from, to] : llvm::zip(order.second, second)) rewriter.replace(from, to);
  return rewriter(relation);
}

TermSpan keyIn(TermSpan iterator, const Extent &extent) {
  return iterator.slice(1 + extent.container.keys.size(), extent.keys.size());
}

} // namespace

Term Extent::has(TermSpan key) const { return smt::substitute(present, keys, key); }

std::optional<Extent> Machine::extentOf(const Address &container, const ir::Node &at) {
  const Layout &layout = *container.place->layout;
  const KeyOrder *order = layout.isContainer() ? keyOrderOf(context, *layout.type) : nullptr;
  if (!layout.isContainer() || (order && !order->usable)) {
    if (!order)
      unsupported(at, "a recursive container");
    else
      unsupported(at,
                  layout.type->ordered
                      ? "a comparator that is not known to be a strict weak order"
                      : "a key equality that is not known to be an equivalence that its hash agrees with");
    return std::nullopt;
  }
  // Variables of its own, so that keys and values loaded later cannot clash with them.
  Extent extent{container, terms.variables(layout.keys.size())};
  const Term present = memory.loadLeaf(flow, container, 0);
  TermList key = extent.keys;
  if (layout.isSequence() && memory.loadLeaf(flow, container, sparseLeaf).is(smt::Integer{0})) {
    extent.keys.resize(1);
    std::fill(key.begin() + 1, key.end(), terms.number(0));
    extent.length = memory.loadLeaf(flow, container, lengthLeaf);
  }
  extent.present = extent.length.isSet() ? atMost(terms.number(0), key[0]) && less(key[0], extent.length)
                                         : smt::substitute(present, layout.keys, key);

  extent.before = [this](TermSpan first, TermSpan second) { return terms.less(first, second); };
  if (!layout.isSequence() && !layout.type->ordered) {
    std::pair id(container.place, std::vector{present->id});
    for (Term outer : container.keys) id.second.push_back(outer->id);
    extent.before = [this, &layout, position = at.position, id, loops = loopVariables](TermSpan first,
                                                                                       TermSpan second) {
      Term &rank = ranks[id];
      if (!rank.isSet() || rank->operands.drop_back(layout.keys.size()) !=
                               TermSpan(loops).take_front(rank->operands.size() - layout.keys.size())) {
        const TermList inner = std::exchange(loopVariables, loops);
        rank = choice({Choice::Kind::WalkOrder, {position, "the order of an unordered container"}},
                      smt::Sort::Int, {}, layout.keys);
        loopVariables = inner;
      }
      const auto ranked = [&](TermSpan code) {
        TermList all{smt::substitute(rank, layout.keys, code)};
        llvm::append_range(all, code);
        return all;
      };
      return terms.less(ranked(first), ranked(second));
    };
  } else if (order && order->less.isSet()) {
    extent.before = [this, order](TermSpan first, TermSpan second) {
      const Term tie =
          order->equivalent.isSet() ? relate(order->equivalent, *order, first, second) : terms.truth(false);
      return relate(order->less, *order, first, second) || (tie && terms.less(first, second));
    };
  }
  return extent;
}

TermList Machine::iteratorTo(const Address &container, TermSpan key, Term isEnd) {
  TermList iterator = memory.pointerTo(memory.element(container, key));
  iterator.push_back(isEnd);
  return iterator;
}

TermList Machine::firstWhere(const Extent &extent, Term condition, bool backwards) {
  const Term wanted = extent.present && condition;
  const TermList rival = terms.variables(extent.keys.size());
  const Term preferred = backwards ? extent.before(extent.keys, rival) : extent.before(rival, extent.keys);
  return iteratorTo(extent.container, firstSuch(extent.keys, wanted, rival, preferred),
                    !smt::exists(extent.keys, wanted));
}

TermList Machine::successorOf(const Extent &extent, TermSpan key) {
  if (extent.length.isSet())
    return iteratorTo(extent.container, key[0] + 1, atMost(extent.length, key[0] + 1));
  return firstWhere(extent, extent.before(key, extent.keys));
}

bool Machine::isUndisturbed(const Walker &walker, const ir::Node &at) {
  const Extent &start = walker.extent;
  const std::optional<Extent> now = extentOf(start.container, at);
  if (!now || now->keys.size() != start.keys.size()) return false;
  const Term present = now->has(start.keys);
  if (present == start.present) return true;
  return !start.length.isSet() && llvm::all_of(llvm::zip(start.keys, walker.key), [&](const auto &pair) {
    return smt::substitute(present, equal(std::get<0>(pair), std::get<1>(pair)), terms.truth(false)) ==
           start.present;
  });
}

Term Machine::sizeOf(const Extent &extent) {
  if (extent.length.isSet()) return extent.length;
  const Term count = sumOver(extent.keys, ite(extent.present, terms.number(1), terms.number(0)));
  if (!extent.container.place->layout->isSequence()) return count;
  return ite(equal(memory.loadLeaf(flow, extent.container, sparseLeaf), terms.number(0)),
             memory.loadLeaf(flow, extent.container, lengthLeaf), count);
}

TermList Machine::find(const Extent &extent, TermSpan key) {
  const KeyOrder *order = keyOrderOf(context, *extent.container.place->layout->type);
  if (!order || !order->equivalent.isSet()) return iteratorTo(extent.container, key, !extent.has(key));
  // Only one element is equivalent, so any fixed order picks it.
  Extent inOrder = extent;
  inOrder.before = [this](TermSpan first, TermSpan second) { return terms.less(first, second); };
  return firstWhere(inOrder, relate(order->equivalent, *order, extent.keys, key));
}

TermList Machine::insert(const Extent &extent, TermSpan element) {
  const Layout &layout = *extent.container.place->layout;
  const TermList given = context.layouts.keyOf(layout, element);
  const TermList found = find(extent, given);
  const Term isNew = found.back();
  const TermList key = choose(isNew, given, keyIn(found, extent));
  const Address address = memory.element(extent.container, key);
  staleness.insertKey(extent.container, key, isNew);

  // An absent element is zero already, which keeps `m[k]` out of the terms for the values.
  TermList value = memory.load(flow, address);
  for (auto [held, fresh, leaf] : llvm::zip(value, element, address.place->layout->leaves))
    if (fresh != leaf.zero) held = ite(isNew, fresh, held);
  write(address, value, terms.truth(true));
  memory.store(flow, extent.container,
               memory.loadLeaf(flow, extent.container, 0) || terms.equal(layout.keys, key),
               terms.truth(true));
  return iteratorTo(extent.container, key, terms.truth(false));
}

void Machine::forgetOrder(const Place &place) {
  std::erase_if(ranks, [&](const auto &rank) { return rank.first.first->isWithin(place); });
}

void Machine::erase(const ir::Node &node, const Extent &extent, TermSpan key) {
  const Address &container = extent.container;
  const Layout &layout = *container.place->layout;
  Address gone = memory.element(container, key);
  TermList header{memory.loadLeaf(flow, container, 0)};
  if (layout.isSequence()) {
    const Term last = denseLength(node, container) + -1;
    staleness.dropLast(container, key[0]);
    staleness.shift(container, key[0], decide(!equal(key[0], last)));
    shiftElements(node, container, key[0], 1, !equal(key[0], last));
    gone = memory.element(container, last);
    header.push_back(last);
  } else {
    staleness.eraseKey(container);
    if (layout.isMembership()) staleness.moveMembers(container, terms.truth(true));
  }
  write(gone, gone.place->layout->zero(), terms.truth(true));
  header[0] = header[0] && !terms.equal(layout.keys, TermSpan(gone.keys).take_back(layout.keys.size()));
  memory.store(flow, container, header, terms.truth(true));
}

TermList Machine::step(const ir::Node &node, TermSpan iterator, const Extent &extent, TermSpan key) {
  const Term isEnd = iterator.back();
  if (node.op != Op::Previous) {
    advanced.push_back(&memory.part(*extent.container.place, 0));
    for (const Walker &walker : walkers)
      if (TermSpan(walker.iterator) == iterator && isUndisturbed(walker, node)) return walker.successor;
    return successorOf(extent, key);
  }
  if (extent.length.isSet()) {
    const Term index = ite(isEnd, extent.length, key[0]) + -1;
    fail(less(index, terms.number(0)), node, "a step before the first element");
    return iteratorTo(extent.container, index, terms.truth(false));
  }
  TermList previous = firstWhere(extent, isEnd || extent.before(extent.keys, key), true);
  fail(std::exchange(previous.back(), terms.truth(false)), node, "a step before the first element");
  return previous;
}

TermList Machine::evaluateIterator(const ir::Node &node, std::vector<TermList> &operands) {
  const TermSpan iterator = operands[0];
  const Term isEnd = iterator.back();
  if (node.op == Op::IsEnd) return {isEnd};
  if (iterator.front().is(smt::Integer{-1}))
    return unsupported(node, "a walk over the characters of a string");
  return through(iterator, node, [&](const Address &element) -> TermList {
    const Address container = element.parent();
    races.touch(*container.place, node);
    if (node.op == Op::Container) return memory.pointerTo(container);
    ownership.use(*container.place, node);
    const Term isStale = !memory.isValid(flow, element);
    const bool mayBeEnd = node.op == Op::Previous || node.op == Op::IndexOf || node.op == Op::InsertAt;
    fail(mayBeEnd ? !isEnd && isStale : isEnd || isStale, node, "an iterator that has no element");
    if (node.op == Op::Element) return memory.pointerTo(element);

    const std::optional<Extent> extent = extentOf(container, node);
    if (!extent) return zeroOf(node);
    const TermSpan key = TermSpan(element.keys).slice(container.keys.size(), extent->keys.size());
    if (key.empty() && container.place->layout->isMembership())
      return unsupported(node, "a sequence of empty objects");
    if (node.op == Op::IndexOf) return {ite(isEnd, denseLength(node, container), key[0])};
    const bool isSequence = container.place->layout->isSequence();
    if (node.op == Op::InsertAt && isSequence) return insertAt(node, *extent, key[0], isEnd, operands[1]);
    if (node.op == Op::InsertAt) {
      staleness.moveMembers(container, decide(!isEnd));
      return insertMember(node, *extent, operands[1]);
    }
    if (node.op == Op::Next || node.op == Op::Previous) return step(node, iterator, *extent, key);
    if (node.op == Op::Extract) staleness.extract(container, key);
    TermList after;
    if (node.type->kind == ir::Kind::Iterator)
      after = isSequence ? iteratorTo(container, key[0], atMost(denseLength(node, container) + -1, key[0]))
                         : step(node, iterator, *extent, key);
    erase(node, *extent, key);
    return after;
  });
}

Term Machine::compareIterators(const ir::Node &node, TermSpan first, TermSpan second) {
  const Term same = ite(first.back(), second.back(), terms.equal(first, second));
  if (first.front().is(smt::Integer{-1})) return same;
  const auto mine = memory.targetsOf(first);
  const auto theirs = memory.targetsOf(second);
  if (!mine || !theirs)
    return unsupported(node, "a pointer, reference or iterator whose target is not fixed").front();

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
  fail(apart, node, "a comparison of iterators of two containers");
  for (auto [targets, isEnd] : {std::pair(&*mine, first.back()), std::pair(&*theirs, second.back())})
    for (const auto &[when, element] : *targets)
      if (element.place && staleness.hasShrunk(*element.place->parent))
        fail(terms.all({when, !isEnd, !memory.isValid(flow, element)}), node,
             "an iterator that has no element");
  return same;
}

/// A string is a scalar, of which only emptiness and length can be asked.
TermList Machine::evaluateOnText(const ir::Node &node, Term text) {
  const Term isEmpty = equal(text, terms.number(0));
  if (node.op == Op::Size) {
    smt::Symbol &size = context.function("size", *node.type);
    if (!size.axiom.isSet()) {
      size.parameters = {terms.variable()};
      size.axiom = equal(equal(terms.apply(size, size.parameters), terms.number(0)),
                         equal(size.parameters[0], terms.number(0)));
    }
    return {terms.apply(size, text)};
  }
  if (node.op != Op::Begin && node.op != Op::End)
    return unsupported(node, "a walk over the characters of a string");
  TermList iterator = zeroOf(node);
  iterator.front() = terms.number(-1);
  iterator.back() = node.op == Op::End ? terms.truth(true) : isEmpty;
  return iterator;
}

TermList Machine::evaluateContainer(const ir::Node &node, std::vector<TermList> &operands) {
  if (node.operands[0]->type->kind == ir::Kind::Iterator) return evaluateIterator(node, operands);
  return access(operands[0], node, [&](const Address &container) -> TermList {
    const Layout &layout = *container.place->layout;
    lookInto(container, node);
    races.touch(*container.place, node);
    if (node.op == Op::Sort) {
      sort(node, container);
      return {};
    }
    if (node.op == Op::Relocate) {
      staleness.relocate(container);
      forgetOrder(*container.place);
      return {};
    }
    if (layout.type->kind == ir::Kind::String)
      return evaluateOnText(node, memory.loadLeaf(flow, container, 0));
    const std::optional<Extent> extent = extentOf(container, node);
    if (!extent) return zeroOf(node);
    const Term zero = terms.number(0);
    switch (node.op) {
    case Op::Begin:
      return extent->length.isSet() ? iteratorTo(container, zero, atMost(extent->length, zero))
                                    : firstWhere(*extent, terms.truth(true));
    case Op::End: return iteratorTo(container, {}, terms.truth(true));
    case Op::Size: return {sizeOf(*extent)};
    case Op::Insert:
    case Op::Subscript: return insert(*extent, operands[1]);
    case Op::IteratorAt: {
      const Term length = denseLength(node, container);
      if (layout.isMembership()) return zeroOf(node);
      const Term index = operands[1][0];
      fail(less(index, zero) || less(length, index), node, "an index out of range");
      return iteratorTo(container, index, atMost(length, index));
    }
    default: break;
    }
    const TermList key = context.layouts.keyOf(layout, operands[1]);
    if (node.op == Op::Find) return find(*extent, key);
    const KeyOrder *order = keyOrderOf(context, *layout.type);
    const auto precedes = [&](TermSpan first, TermSpan second) {
      return order && order->less.isSet() ? relate(order->less, *order, first, second)
                                          : terms.less(first, second);
    };
    return firstWhere(*extent,
                      node.op == Op::LowerBound ? !precedes(extent->keys, key) : precedes(key, extent->keys));
  });
}

} // namespace crdt::symbolic
