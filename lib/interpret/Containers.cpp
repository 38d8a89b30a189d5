#include "interpret/Executor.h"

#include <array>
#include <utility>

namespace crdt::interpret {
namespace {

bool hasNodes(Tag tag) { return tag == Tag::Ordered || tag == Tag::Unordered || tag == Tag::List; }

constexpr std::uint32_t noIndex = UINT32_MAX;
/// An iterator that is made after this many shifts is not checked.
constexpr std::size_t mostShifts = UINT16_MAX;

const ir::Type &mapOf(const ir::Node &node) { return *node.operands[0]->type->element; }

Cell &keyAt(const Cell &container, std::uint32_t index, const ir::Type &map) {
  Cell &element = *container.datum.items[index];
  return map.isSet() ? element : element.datum.cell[0];
}

} // namespace

Datum Executor::iteratorAt(Cell &container, std::uint32_t index) const {
  const Datum &datum = container.datum;
  if (hasNodes(datum.tag) && index < datum.size) return Datum::at(Tag::NodeIterator, datum.items[index]);
  Datum made = hasNodes(datum.tag) ? Datum::at(Tag::EndIterator, &container)
                                   : Datum::at(Tag::IndexIterator, &container, index);
  made.mark = static_cast<std::uint16_t>(shifts.size());
  return made;
}

void Executor::noteShift(const Cell &container, std::uint32_t index, bool erases) {
  const Datum &datum = container.datum;
  if (shifts.size() == mostShifts) return;
  if (datum.tag == Tag::Vector)
    shifts.push_back({&container, index, erases ? "" : "a use of an iterator after its vector has grown"});
  if (datum.tag != Tag::Deque) return;
  if (erases && index + 1 == datum.size)
    shifts.push_back({&container, index});
  else if (erases && index == 0)
    shifts.push_back({&container, noIndex, "a use of an iterator after its deque has lost its front"});
  else
    shifts.push_back({&container, 0});
}

// Whether the real map moves an entry depends on its capacity, so a run that uses a stale pointer is dropped.
void Executor::moveEntries(Cell &map, const ir::Type &type) {
  if (type.stability == ir::Stability::Standard || type.stability == ir::Stability::Nodes) return;
  heap.beforeChange(map);
  for (std::uint32_t i = 0; i < map.datum.size; ++i) {
    Cell &old = *std::exchange(map.datum.items[i], heap.makeCell(heap.copy(map.datum.items[i]->datum)));
    map.datum.items[i]->parent = &map;
    map.datum.items[i]->position = i;
    Heap::moveAway(old);
  }
  if (shifts.size() < mostShifts)
    shifts.push_back({&map, noIndex, "a use of the end of a map that has changed"});
}

void Executor::noteOverwrite(const Cell &cell) {
  const Datum &datum = cell.datum;
  if (datum.tag == Tag::Record)
    for (std::uint32_t i = 0; i < datum.size; ++i) noteOverwrite(datum.part(i));
  if ((datum.tag != Tag::Vector && datum.tag != Tag::Deque) || datum.size == 0 || shifts.size() == mostShifts)
    return;
  if (datum.part(0).fate == Fate::Copied)
    shifts.push_back({&cell, noIndex, "a use of an iterator after its container was assigned or moved"});
  else
    shifts.push_back({&cell, 0});
}

bool Executor::hasSurvived(const Datum &iterator, const ir::Node &user) {
  for (std::size_t i = iterator.mark; i < shifts.size() && !stopped(); ++i, ++nodes) {
    if (shifts[i].container != iterator.cell) continue;
    if (iterator.size >= shifts[i].lostFrom) halt(Ending::Undefined, user, "use of an invalidated iterator");
    if (!shifts[i].doubt.empty()) halt(Ending::Unsupported, user, shifts[i].doubt);
  }
  return !stopped();
}

void Executor::expectOneContainer(const ir::Node &node, const Datum &left, const Datum &right) {
  // An iterator that points nowhere serves as a sentinel in much code, and works in both libraries.
  if (!left.cell || !right.cell) return;
  const Cell *first = cursorOf(left, node).container;
  const Cell *second = cursorOf(right, node).container;
  if (stopped() || first == second) return;
  if (first->datum.isString())
    halt(Ending::Unsupported, node, "iterators of two strings");
  else
    halt(Ending::Undefined, node, "a comparison of iterators of two containers");
}

bool Executor::walksBackwards(const Cell &container) {
  if (container.datum.tag != Tag::Unordered || container.datum.size < 2) return false;
  run->consulted |= 1U;
  return (invocation->choice & 1U) != 0;
}

Datum Executor::onContainer(const ir::Node &node) {
  Cell *container = target(*node.operands[0], node);
  if (container && heap.openResults) decided(container->datum, node);
  if (container && node.op == ir::Op::Relocate) moveEntries(*container, mapOf(node));
  if (!container || node.op == ir::Op::Relocate) return {};
  if (node.op == ir::Op::Begin)
    return iteratorAt(*container, walksBackwards(*container) ? container->datum.size - 1 : 0);
  if (node.op == ir::Op::End) return iteratorAt(*container, container->datum.size);
  if (node.op == ir::Op::Size) return Datum::ofInteger(container->datum.size);
  const ir::Integer index = decided(operand(node, 1), node).integer();
  if (stopped() || index < 0 || index > container->datum.size)
    return halt(Ending::Undefined, node, "an index out of range");
  notePath(static_cast<std::uint64_t>(index));
  return iteratorAt(*container, static_cast<std::uint32_t>(index));
}

Executor::Lookup Executor::lookUp(const ir::Node &node, Cell &container, const Datum &key) {
  const ir::Type &map = mapOf(node);
  if (map.compare) return lookUpByFunction(node, container, key);
  std::uint32_t low = 0;
  for (std::uint32_t high = container.datum.size; low < high; ++nodes) {
    const std::uint32_t middle = (low + high) / 2;
    const Order order = heap.compare(keyAt(container, middle, map).datum, key);
    if (order == Order::Equal) return {middle, true};
    if (order != Order::Less && order != Order::Greater) {
      if (!map.ordered) return lookUpByFunction(node, container, key);
      // A NaN ties with any number. Among several, which one is found depends on the function and the tree.
      if (key.tag == Tag::Real && container.datum.size == 1) return {0, true};
      halt(Ending::Unsupported, node, "keys that have no order");
      break;
    }
    if (order == Order::Less)
      low = middle + 1;
    else
      high = middle;
  }
  return {low, false};
}

Executor::Lookup Executor::lookUpByFunction(const ir::Node &node, Cell &container, const Datum &key) {
  const ir::Type &map = mapOf(node);
  Cell *probe = heap.makeCell(heap.copy(key));
  const auto holds = [&](Cell &left, Cell &right) {
    if (stopped()) return false;
    if (!map.compare) return heap.compare(left.datum, right.datum) == Order::Equal;
    // The path and the trace should tell which element was found, and not how.
    const std::uint64_t path = run->path;
    const std::size_t ties = invocation->trace ? invocation->trace->ties.size() : 0;
    const bool truth =
        call(*map.compare, std::array{Datum::pointerTo(&left), Datum::pointerTo(&right)}).number != 0;
    run->path = path;
    if (invocation->trace) invocation->trace->ties.resize(ties);
    return truth;
  };
  std::uint32_t index = 0;
  if (!map.ordered) {
    for (std::uint32_t i = 0; i < container.datum.size; ++i, ++nodes) {
      if (holds(keyAt(container, i, map), *probe)) return {i, true};
      if (heap.compare(keyAt(container, i, map).datum, key) != Order::Greater) index = i + 1;
    }
    return {index, false};
  }
  // A real tree asks one of two questions on its way down. Unless the elements that answer yes all come
  // first, the shape of the tree decides.
  const bool passesEquivalents = node.op == ir::Op::Insert || node.op == ir::Op::UpperBound;
  const auto isPassed = [&](std::uint32_t at, bool withEquivalents) {
    if (at >= container.datum.size) return false;
    Cell &held = keyAt(container, at, map);
    return withEquivalents ? !holds(*probe, held) : holds(held, *probe);
  };
  for (std::uint32_t i = 0; i < container.datum.size && !stopped(); ++i)
    if (isPassed(i, passesEquivalents) && index++ != i)
      halt(Ending::Unsupported, node, "a comparator that is no strict weak order");
  if (node.op == ir::Op::Insert && index > 0 && !isPassed(index - 1, false)) return {index - 1, true};
  if (passesEquivalents || !isPassed(index, true)) return {index, false};
  if (!node.text.empty() && isPassed(index + 1, true)) halt(Ending::Unsupported, node, node.text);
  return {index, true};
}

Datum Executor::onKey(const ir::Node &node) {
  Cell *container = target(*node.operands[0], node);
  if (!container) return {};
  const bool adds = node.op == ir::Op::Insert || node.op == ir::Op::Subscript;
  const Datum given = adds ? operand(node, 1) : borrow(*node.operands[1]);
  if (!follow(container, node, "", "use of a container that no longer exists")) return {};
  const auto [index, found] =
      lookUp(node, *container, adds && !mapOf(node).isSet() ? given.cell[0].datum : given);
  if (stopped()) return {};
  const bool isBound = node.op == ir::Op::LowerBound || node.op == ir::Op::UpperBound;
  notePath(found || isBound ? index + 4 : 3);
  if (isBound) return iteratorAt(*container, node.op == ir::Op::UpperBound && found ? index + 1 : index);
  if (found) return iteratorAt(*container, index);
  if (!adds) return iteratorAt(*container, container->datum.size);
  if (invocation->trace) noteChange(*container, node, false);
  moveEntries(*container, mapOf(node));
  return Datum::at(Tag::NodeIterator, heap.insert(*container, index, given));
}

Executor::Cursor Executor::cursorOf(Datum iterator, const ir::Node &user) {
  if (!iterator.isReference()) halt(Ending::Unsupported, user, "an iterator that has no model");
  Cell *cell =
      follow(iterator.cell, user, "use of an iterator that points nowhere", "use of an invalidated iterator");
  if (!cell) return {};
  if (iterator.tag == Tag::NodeIterator) return {cell->parent, cell->position};
  if (!hasSurvived(iterator, user)) return {};
  if (iterator.tag == Tag::EndIterator) return {cell, cell->datum.size};
  if (iterator.size <= cell->datum.size) return {cell, iterator.size};
  halt(Ending::Undefined, user, "use of an invalidated iterator");
  return {};
}

Datum Executor::step(const ir::Node &node, Cursor cursor) {
  auto [container, index] = cursor;
  const std::uint32_t size = container->datum.size;
  const bool backwards = walksBackwards(*container);
  if (backwards && index < size) index = size - 1 - index;
  if (node.op == ir::Op::Next && index == size) return halt(Ending::Undefined, node, "a step past the end");
  if (node.op == ir::Op::Previous && index == 0)
    return halt(Ending::Undefined, node, "a step before the beginning");
  index = node.op == ir::Op::Next ? index + 1 : index - 1;
  return iteratorAt(*container, backwards && index < size ? size - 1 - index : index);
}

Datum Executor::iteratorTo(const ir::Node &node) {
  const Datum pointer = operand(node, 0);
  if (!pointer.cell) return halt(Ending::Unsupported, node, "arithmetic on a null pointer");
  Cell *cell = follow(pointer.cell, node, "", "use of a dangling pointer or reference");
  if (!cell) return {};
  if (pointer.tag == Tag::IndexIterator) return iteratorAt(*cell, pointer.size);
  if (!cell->parent || !isOneOf<Tag::Array, Tag::Vector, Tag::Letters>(cell->parent->datum.tag))
    return halt(Ending::Unsupported, node, "arithmetic on a pointer to what is not in an array");
  return iteratorAt(*cell->parent, cell->position);
}

Datum Executor::onIterator(const ir::Node &node) {
  const Datum iterator = operand(node, 0);
  const Datum added = node.op == ir::Op::InsertAt && !stopped() ? operand(node, 1) : Datum{};
  const auto [container, index] = cursorOf(iterator, node);
  if (!container) return {};
  const bool atEnd = index == container->datum.size;
  switch (node.op) {
  case ir::Op::IsEnd: return Datum::ofBool(atEnd);
  case ir::Op::Container: return Datum::pointerTo(container);
  case ir::Op::IndexOf: return Datum::ofInteger(index);
  case ir::Op::Next:
  case ir::Op::Previous: return step(node, {container, index});
  default: break;
  }
  heap.spread(*container);
  if (node.op == ir::Op::Element || node.op == ir::Op::Address) {
    if (!atEnd) return Datum::pointerTo(container->datum.items[index]);
    if (node.op == ir::Op::Address) return Datum::at(Tag::IndexIterator, container, index);
    // A string ends in a null character, which may be read.
    if (container->datum.tag == Tag::Letters) return Datum::pointerTo(heap.makeCell(Datum::ofInteger(0)));
    return halt(Ending::Undefined, node, "access past the end of a container");
  }
  if (invocation->trace) noteChange(*container, node, node.op != ir::Op::InsertAt);
  noteShift(*container, index, node.op != ir::Op::InsertAt);
  if (node.op == ir::Op::InsertAt) {
    heap.insert(*container, index, added);
    return iteratorAt(*container, index);
  }
  if (atEnd) return halt(Ending::Undefined, node, "erasure of the end of a container");
  Cell &gone = *container->datum.items[index];
  heap.erase(*container, index);
  // Some hash tables leave a tombstone, from which an iterator can still be stepped.
  const bool mayLinger = !mapOf(node).ordered && mapOf(node).stability != ir::Stability::Standard;
  if (node.op == ir::Op::Extract || mayLinger) Heap::moveAway(gone);
  if (const ir::Type &type = mapOf(node);
      type.kind == ir::Kind::Map && type.stability == ir::Stability::Rearranged)
    moveEntries(*container, type);
  return node.type->kind == ir::Kind::Iterator ? iteratorAt(*container, index) : Datum{};
}

} // namespace crdt::interpret
