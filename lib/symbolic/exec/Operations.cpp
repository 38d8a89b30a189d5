// The IR's operations on values, memory and containers, once their operands have been evaluated.
#include "ir/Builtin.h"
#include "symbolic/exec/Evaluator.h"
#include "symbolic/value/Letters.h"
#include "symbolic/value/Scalars.h"

#include <fmt/format.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/SaveAndRestore.h>

namespace crdt::symbolic {

using ir::Op;

namespace {

constexpr const char *changedCharacters = "a change to single characters of a string";

bool isContiguous(const Layout &layout) {
  return layout.isSequence() &&
         (layout.type->flavour == ir::Flavour::Array || layout.type->flavour == ir::Flavour::Vector);
}

/// The index of an element of an array.
Term indexIn(const Address &element) { return element.keys[element.keys.size() - sequenceKeyWidth]; }

} // namespace

TermList Evaluator::evaluateValue(const ir::Node &node, std::vector<TermList> &operands) {
  const Layout &layout = vocabulary.layouts.of(node.type);
  const auto layoutOf = [&](unsigned operand) -> const Layout & {
    return vocabulary.layouts.of(node.operands[operand]->type);
  };
  if (const std::optional<Spelled> text = spell(vocabulary, node, operands)) {
    hazards.unsupported(node, "this use of a string in a codec", text->isInexact);
    return text->value;
  }
  switch (node.op) {
  case Op::Constant:
    if (node.type->kind == ir::Kind::Bool) return {terms.truth(node.integer != 0)};
    if (node.type->kind == ir::Kind::Float) return {vocabulary.real(node.real)};
    return {node.type->kind == ir::Kind::String ? vocabulary.text(node.text) : terms.number(node.integer)};
  case Op::Zero: return layout.zero();
  case Op::Indeterminate: {
    const Site read{node.position, fmt::format("a read of '{}' before it has a value", node.text)};
    TermList value = layout.zero();
    for (auto [leaf, term] : llvm::zip(layout.leaves, value))
      if (leaf.role == Leaf::Role::Scalar)
        term = ite(exists(layout, value, leaf),
                   choices.make({Choice::Kind::Approximation, read}, leaf.sort, leaf.range, leaf.parameters),
                   term);
    return value;
  }
  case Op::Unspecified: return approximation(layout, {node.position, node.text});
  case Op::Arbitrary:
    return {choices.make({Choice::Kind::Reading, {node.position, node.text}}, layout.leaves[0].sort,
                         layout.leaves[0].range)};
  case Op::MakeRecord: {
    TermList record;
    for (const TermList &field : operands) llvm::append_range(record, field);
    return record;
  }
  case Op::MakeVariant: {
    if (layout.parts.empty()) return hazards.unsupported(node, "a recursive variant");
    TermList variant = layout.zero();
    variant[0] = terms.number(node.index);
    const Layout::Part &held = layout.parts[node.index];
    if (operands[0].size() != held.layout->leaves.size()) return {};
    llvm::copy(operands[0], variant.begin() + held.offset);
    return variant;
  }
  case Op::Cast:
    if (node.operands[0]->type->kind == ir::Kind::Float && node.type->kind == ir::Kind::Int)
      hazards.fail(!fitsInteger(vocabulary, operands[0][0], *node.type), node,
                   "a floating-point value that does not fit its integer");
    return {convert(vocabulary, operands[0][0], *node.operands[0]->type, *node.type)};
  case Op::Not: return {!operands[0][0]};
  case Op::Equal:
  case Op::Less:
  case Op::LessEqual:
    if (operands[0].size() != operands[1].size()) return {};
    for (const TermList &value : operands) editor.expectComparable(node, layoutOf(0), value);
    if (layoutOf(0).type->kind == ir::Kind::Int)
      if (const Term known = iterators.positions.compare(node.op, operands[0][0], operands[1][0]);
          known.isSet())
        return {known};
    // A string_view is a copy, so its iterators may only seem to belong elsewhere.
    if (layoutOf(0).type->kind == ir::Kind::Iterator && layoutOf(0).type->element->kind == ir::Kind::String)
      hazards.unsupported(
          node, "iterators of two strings",
          !terms.equal(TermSpan(operands[0]).take_front(2), TermSpan(operands[1]).take_front(2)));
    if (layoutOf(0).type->kind == ir::Kind::Iterator)
      return {iterators.areEqual(node, operands[0], operands[1])};
    if (layoutOf(0).type->kind == ir::Kind::Pointer) {
      checkComparedPointer(node, operands[0], operands[1]);
      checkComparedPointer(node, operands[1], operands[0]);
    }
    return {compare(vocabulary, node.op, layoutOf(0), operands[0], operands[1])};
  case Op::CallBuiltin: {
    std::string name(node.builtin->name);
    if (name == "popcount") return {countOfBits(vocabulary, operands[0][0], *node.type)};
    if (name == "length" && operands[0][0].is(smt::Kind::Constant))
      return {vocabulary.lengthOf(operands[0][0], *node.operands[0]->type, *node.type)};
    TermList arguments;
    Term takesNaN = terms.truth(false);
    for (unsigned i = 0; i < operands.size(); ++i) {
      if (node.operands[i]->type->kind == ir::Kind::Float)
        takesNaN = takesNaN || equal(operands[i][0], terms.number(notANumber));
      editor.expectComparable(node, layoutOf(i), operands[i]);
      name += "_" + node.operands[i]->type->name;
      llvm::append_range(arguments, vocabulary.layouts.encode(layoutOf(i), operands[i]));
    }
    const Term result = terms.apply(vocabulary.function(name, *node.type), arguments);
    if (takesNaN.isFalse() || !mayTellNaNsApart(node)) return {result};
    const Choice why{Choice::Kind::Approximation, {node.position, "the sign of a NaN"}};
    return {ite(takesNaN, choices.make(why, result->sort, result->range), result)};
  }
  default: llvm_unreachable("not an operation on values");
  }
}

/// Notes a gap where the model cannot say whether `pointer` equals `other`.
void Evaluator::checkComparedPointer(const ir::Node &node, TermSpan pointer, TermSpan other) {
  const Term zero = terms.number(0);
  for (const auto &[when, address] :
       paths.memory.targetsOf(pointer).value_or(std::vector<Memory::Target>())) {
    const Place *outer = address.place ? address.place->parent : nullptr;
    if (outer && outer->parent && packedArrays.stringBehind(*outer))
      hazards.unsupported(node, "a comparison of the addresses of characters",
                          when && !equal(other[0], zero));
    if (outer && outer->layout->isSequence())
      hazards.unsupported(node, "a test of whether the data of an empty vector is null",
                          when && equal(other[0], zero) && !paths.isValid(address) &&
                              equal(paths.loadLeaf(address.parent(), lengthLeaf), zero));
    if (address.place && isBoxed(*packedArrays.originOf(address).value_or(address).place, true))
      hazards.unsupported(node, "a comparison of the addresses behind shared pointers",
                          when && !equal(other[0], zero));
  }
}

TermList Evaluator::evaluateArithmetic(const ir::Node &node, std::vector<TermList> &operands) {
  const Computed computed = calculate(vocabulary, node, operands[0][0], operands[1][0]);
  hazards.fail(computed.undefined, node, "undefined arithmetic");
  if (computed.overflows.isSet() && mode == RunMode::Caller) hazards.breakPromise(computed.overflows);
  return {computed.value};
}

TermList Evaluator::constantOf(const ir::Node &node) {
  auto [entry, isNew] = constants.try_emplace(node.function);
  Constant &constant = entry->second;
  if (isNew) {
    constant.place = &paths.memory.allocate(vocabulary.layouts.of(node.type->element));
    const llvm::SaveAndRestore outerFlow(paths.flow, Flow());
    const llvm::SaveAndRestore outerLoops(choices.loopVariables, TermList());
    const llvm::SaveAndRestore outerTrials(races.trials, std::vector<Races::TrialRun>());
    call(*node.function, {paths.memory.pointerTo({constant.place, {}})}, node);
    paths.memory.freeze(paths.flow, constant.place->cell);
    if (!paths.flow.live || !hazards.failed().isFalse())
      constant.gap = {node.position, "the value of this constant"};
    for (const Hazard &gap : hazards.gaps()) constant.gap = gap.site;
  }
  if (constant.gap)
    hazards.unsupported({.type = node.type, .position = constant.gap->position}, constant.gap->what);
  return paths.memory.pointerTo({constant.place, {}});
}

TermList Evaluator::evaluateMemory(const ir::Node &node, std::vector<TermList> &operands) {
  const auto partAt = [&](const Address &address) {
    if (node.index >= address.place->layout->parts.size())
      return hazards.unsupported(node, "a recursive type");
    return paths.memory.pointerTo({&paths.memory.part(*address.place, node.index), address.keys});
  };
  switch (node.op) {
  case Op::Local: return paths.memory.pointerTo({frames.back().slots[node.index], {}});
  case Op::Replica:
    return pointers.replica ? paths.memory.pointerTo({pointers.replica, {}})
                            : hazards.unsupported(node, "a comparator that reads a global");
  case Op::Shared: return constantOf(node);
  case Op::Allocate: {
    const bool isInLoop = !choices.loopVariables.empty();
    if (isInLoop && node.index == 0) return hazards.unsupported(node, "an allocation in a loop");
    const Address address{&paths.memory.allocate(vocabulary.layouts.of(node.operands[0]->type)), {}};
    boxes.noteAllocation(*address.place, isInLoop);
    paths.store(address, operands[0], terms.truth(true));
    return paths.memory.pointerTo(address);
  }
  case Op::Release:
    return pointers.through(operands[0], node, [&](const Address &address) {
      races.touch(*address.place, Races::Use::Write);
      packedArrays.disturb(*address.place, true);
      if (boxes.release(address, node)) return TermList();
      hazards.fail(terms.truth(pointers.replica && address.place->cell == pointers.replica->cell), node,
                   "a deletion of what was not allocated");
      staleness.release(address);
      return TermList();
    });
  case Op::Disown: {
    const Place &slot = *frames.back().slots[node.operands[0]->index];
    boxes.end({&slot, {}});
    packedArrays.disturb(slot);
    ownership.disown(slot);
    return {};
  }
  case Op::Field: return pointers.through(operands[0], node, partAt);
  case Op::IsFieldOf:
    return pointers.through(operands[0], node, [&](const Address &address) -> TermList {
      const Place *outer = address.place->parent;
      return {terms.truth(outer && outer->layout->type == node.record && address.place->index == node.index)};
    });
  case Op::Enclosing:
    return pointers.through(operands[0], node, [&](const Address &address) {
      const Place *outer = address.place->parent;
      if (outer && outer->layout->type == node.type->element) return paths.memory.pointerTo(address.parent());
      hazards.fail(terms.truth(true), node, "a downcast to the wrong class");
      return vocabulary.zeroOf(node);
    });
  case Op::IteratorTo:
    if (const auto targets = paths.memory.targetsOf(operands[0]))
      for (const auto &[when, address] : *targets)
        if (!address.place) hazards.unsupported(node, "arithmetic on a null pointer", when);
    return pointers.through(operands[0], node, [&](const Address &address) {
      const Place *outer = address.place->parent;
      if (!outer || !isContiguous(*outer->layout))
        return hazards.unsupported(node, "arithmetic on a pointer to what is not in an array");
      const Address array = address.parent();
      const Term index = address.keys[array.keys.size()];
      return extents.iteratorTo(array, index, atMost(extents.denseLength(node, array), index));
    });
  case Op::Which:
    return pointers.access(operands[0], node, [&](const Address &address) -> TermList {
      if (address.place->layout->parts.empty()) return hazards.unsupported(node, "a recursive variant");
      races.touch(*address.place, Races::Use::Search);
      return {paths.loadLeaf(address, 0)};
    });
  case Op::Alternative:
    return pointers.through(operands[0], node, [&](const Address &address) {
      hazards.fail(!equal(paths.loadLeaf(address, 0), terms.number(node.index)), node,
                   "a value that is not there");
      return partAt(address);
    });
  case Op::Load:
    return pointers.access(operands[0], node,
                           [&](const Address &address) { return loadFrom(address, node); });
  default: llvm_unreachable("not an operation on memory");
  }
}

TermList Evaluator::loadFrom(const Address &address, const ir::Node &node) {
  const ir::Type &type = *address.place->layout->type;
  if (const std::optional<Address> array = packedArrays.originOf(address)) {
    pointers.expectAlive(*array, node);
    const Term whole = loadFrom(*array, node).front();
    if (!type.isScalar()) return {whole};
    return {packedArrays.elementOf(*array->place->layout->type, whole, indexIn(address))};
  }
  if (const Place *string = packedArrays.stringBehind(*address.place)) {
    races.touch(*string, Races::Use::Read);
    if (paths.memory.cell(string->cell).life == Memory::Life::Ended)
      hazards.unsupported(node, "a use of a character after its string may have changed");
    if (!type.isScalar()) return {address.keys.front()};
  }
  if (isBox(type) && node.type->owning == ir::Owning::None) {
    races.touch(*address.place, Races::Use::Search);
    return boxes.borrow(address, node);
  }
  if (boxes.move(address, node)) packedArrays.disturb(*address.place);
  staleness.read(address, node);
  races.touch(*address.place, Races::Use::Read);
  pointers.lookInto(address, node);
  return paths.load(address);
}

void Evaluator::storeAt(const Address &address, const TermList &value, const ir::Node &node) {
  const Place &place = *address.place;
  if (const std::optional<Address> array = packedArrays.originOf(address);
      array && place.layout->type->isScalar()) {
    pointers.expectAlive(*array, node);
    const Term whole = packedArrays.withElement(*array->place->layout->type, paths.loadLeaf(*array, 0),
                                                indexIn(address), value.front());
    return storeAt(*array, {whole}, node);
  }
  if (value.size() != place.layout->leaves.size() || isBoxed(place, true)) {
    hazards.unsupported(node, isBoxed(place, true) ? "a change through a shared pointer that the object keeps"
                                                   : "a value used as another type");
    return;
  }
  if (packedArrays.stringBehind(place)) hazards.unsupported(node, changedCharacters);
  const auto inCell =
      llvm::ArrayRef(paths.memory.cell(place.cell).root->layout->leaves).drop_front(place.offset);
  for (auto [index, leaf] : llvm::enumerate(place.layout->leaves))
    if (leaf.role != inCell[index].role)
      hazards.unsupported(node, "a change to a key that is in a container",
                          smt::exists(leaf.parameters, !equal(paths.loadLeaf(address, index), value[index])));
  pointers.lookInto(address, node);
  if (place.layout->height > 0) extents.forgetOrder(place);
  races.touch(place, Races::Use::Write);
  boxes.end(address);
  packedArrays.disturb(place);
  staleness.overwrite(address);
  pointers.write(address, value, terms.truth(true));
}

TermList Evaluator::evaluateStore(const ir::Node &node, std::vector<TermList> &operands) {
  return pointers.access(operands[0], node, [&](const Address &address) {
    storeAt(address, boxes.stored(*address.place, operands[1], node), node);
    return vocabulary.zeroOf(node);
  });
}

void Evaluator::beforeChange(const Address &container, const ir::Node &node) {
  const bool removes = node.op == Op::Erase || node.op == Op::Extract;
  if (!removes &&
      !llvm::is_contained({Op::Insert, Op::Subscript, Op::InsertAt, Op::Sort, Op::Relocate}, node.op))
    return;
  if (isBoxed(*container.place, true))
    hazards.unsupported(node, "a change through a shared pointer that the object keeps");
  if (packedArrays.stringBehind(*container.place)) hazards.unsupported(node, changedCharacters);
  if (removes) boxes.end(container);
  packedArrays.disturb(*container.place);
}

TermList Evaluator::evaluateIterator(const ir::Node &node, std::vector<TermList> &operands) {
  const TermSpan iterator = operands[0];
  const Term isEnd = iterator.back();
  if (node.op == Op::IsEnd) return {isEnd};
  return pointers.through(iterator, node, [&](const Address &element) -> TermList {
    const Address container = element.parent();
    races.touch(*container.place, node);
    beforeChange(container, node);
    if (node.op == Op::Container) return paths.memory.pointerTo(container);
    if (node.op == Op::InsertAt && container.place->layout->type->kind == ir::Kind::Map &&
        !container.place->layout->isMembership())
      return hazards.unsupported(node, "arithmetic on an iterator of a map");
    ownership.use(*container.place, node);
    editor.expectFitFor(node, container, isEnd);
    const Term isStale = !paths.isValid(element);
    if (node.op == Op::Element && packedArrays.stringBehind(*element.place))
      hazards.unsupported(node, "a read at the end of a string", isEnd);
    const bool mayBeEnd = llvm::is_contained({Op::Previous, Op::IndexOf, Op::InsertAt, Op::Address}, node.op);
    hazards.fail(mayBeEnd ? !isEnd && isStale : isEnd || isStale, node, "an iterator that has no element");
    if (node.op == Op::Element) return paths.memory.pointerTo(element);

    const std::optional<Extent> extent = extents.of(container, node);
    if (!extent) return vocabulary.zeroOf(node);
    const TermSpan key = TermSpan(element.keys).slice(container.keys.size(), extent->keys.size());
    if (key.empty() && container.place->layout->isMembership())
      return hazards.unsupported(node, "a sequence of empty objects");
    if (node.op == Op::IndexOf)
      return {extents.isIndexedByKey(container) ? iterators.positions.indexOf(node, *extent, iterator)
                                                : ite(isEnd, extents.denseLength(node, container), key[0])};
    if (node.op == Op::Address) {
      const Term length = extents.denseLength(node, container);
      const Term index = isEnd == atMost(length, key[0]) ? key[0] : ite(isEnd, length, key[0]);
      return paths.memory.pointerTo(paths.memory.element(container, index));
    }
    const bool isSequence = container.place->layout->isSequence();
    if (node.op == Op::InsertAt && isSequence)
      return editor.insertAt(node, *extent, key[0], isEnd, operands[1]);
    if (node.op == Op::InsertAt) return editor.insertMember(node, *extent, iterator, operands[1]);
    if (node.op == Op::Next || node.op == Op::Previous) return iterators.step(node, iterator, *extent, key);
    // Some hash tables leave a tombstone, from which an iterator can still be stepped.
    const ir::Type &edited = *container.place->layout->type;
    if (node.op == Op::Extract || (!edited.ordered && edited.stability != ir::Stability::Standard))
      staleness.extract(container, key);
    TermList after;
    if (node.type->kind == ir::Kind::Iterator)
      after = isSequence ? extents.iteratorTo(container, key[0],
                                              atMost(extents.denseLength(node, container) + -1, key[0]))
                         : iterators.step(node, iterator, *extent, key);
    editor.erase(node, *extent, key);
    return after;
  });
}

/// A NaN has no place among keys, and -0.0 takes that of 0.0. To insert either is a gap. A caller may still
/// look one up, and a NaN then finds any key or none. A Find with a `text` is for an erasure, and a NaN would
/// erase every key.
void Evaluator::checkRealsInKey(const ir::Node &node, const Layout &map, TermList &key) {
  const bool isLookup =
      node.op != Op::Insert && node.op != Op::Subscript && !node.forSubscript && node.text.empty();
  const Site site{node.position, "a key that may be a NaN"};
  for (auto [index, leaf] : llvm::enumerate(map.key().leaves)) {
    if (leaf.type->kind != ir::Kind::Float || leaf.isFixed() || llvm::is_contained(map.payload, index))
      continue;
    Term &real = key[index];
    const Term isNaN = equal(real, terms.number(notANumber));
    if (isLookup && hazards.mode == RunMode::Caller && leaf.parameters.empty()) {
      real = ite(isNaN, choices.make({Choice::Kind::Approximation, site}, leaf.sort, leaf.range),
                 unsignedZero(vocabulary, real));
      continue;
    }
    hazards.unsupported(node, site.what, smt::exists(leaf.parameters, isNaN));
    if (vocabulary.tellsZerosApart)
      hazards.unsupported(node, "a key that may be -0.0, in a class that can tell that from 0.0",
                          smt::exists(leaf.parameters, equal(real, vocabulary.real(-0.0))));
  }
}

TermList Evaluator::evaluateContainer(const ir::Node &node, std::vector<TermList> &operands) {
  if (node.operands[0]->type->kind == ir::Kind::Iterator) return evaluateIterator(node, operands);
  return pointers.access(operands[0], node, [&](const Address &given) -> TermList {
    Address container = isPacked(*given.place->layout->type) ? packedArrays.shadowOf(given) : given;
    if (given.place->layout->type->kind == ir::Kind::String && node.op != Op::Relocate)
      container = packedArrays.charactersOf(given);
    const Layout &layout = *container.place->layout;
    pointers.lookInto(container, node);
    races.touch(*container.place, node);
    beforeChange(container, node);
    editor.expectFitFor(node, container);
    if (node.op == Op::Sort) {
      editor.sort(node, container);
      return {};
    }
    if (node.op == Op::Relocate) {
      staleness.relocate(container);
      extents.forgetOrder(*container.place);
      return {};
    }
    const std::optional<Extent> extent = extents.of(container, node);
    if (!extent) return vocabulary.zeroOf(node);
    if (operands.size() > 1 && node.op != Op::IteratorAt && !layout.isSequence())
      checkRealsInKey(node, layout, operands[1]);
    const Term zero = terms.number(0);
    switch (node.op) {
    case Op::Begin:
      return extent->length.isSet() ? extents.iteratorTo(container, zero, atMost(extent->length, zero))
                                    : extents.firstWhere(*extent, terms.truth(true));
    case Op::End: return extents.iteratorTo(container, {}, terms.truth(true));
    case Op::Size: return {extents.sizeOf(*extent)};
    case Op::Insert:
    case Op::Subscript: return editor.insert(*extent, operands[1], node.op == Op::Subscript);
    case Op::IteratorAt: {
      const Term index = operands[1][0];
      if (extents.isIndexedByKey(container)) return iterators.positions.iteratorAt(node, *extent, index);
      const Term length = extents.denseLength(node, container);
      hazards.fail(less(index, zero) || less(length, index), node, "an index out of range");
      return extents.iteratorTo(container, index, atMost(length, index));
    }
    default: break;
    }
    const TermList key = vocabulary.layouts.keyOf(layout, operands[1]);
    if (node.op == Op::Find) return extents.find(*extent, key);
    const KeyOrder *order = vocabulary.keyOrderOf(*layout.type);
    const auto precedes = [&](TermSpan first, TermSpan second) {
      return order && order->less.isSet() ? order->relate(order->less, first, second)
                                          : terms.less(first, second);
    };
    return extents.firstWhere(*extent, node.op == Op::LowerBound ? !precedes(extent->keys, key)
                                                                 : precedes(key, extent->keys));
  });
}

} // namespace crdt::symbolic
