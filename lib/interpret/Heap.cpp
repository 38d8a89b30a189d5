#include "interpret/Heap.h"

#include <algorithm>
#include <bit>
#include <memory>

namespace crdt::interpret {
namespace {

template <class T> Order orderOf(const T &left, const T &right) {
  if (left == right) return Order::Equal;
  if (left < right) return Order::Less;
  return right < left ? Order::Greater : Order::Unordered;
}

/// Room for items is a power of two, so the size tells when it is used up.
std::uint32_t capacityFor(std::uint32_t size) { return size == 0 ? 0 : std::bit_ceil(std::max(size, 2U)); }

Tag containerTag(const ir::Type &type) {
  if (type.kind == ir::Kind::Map) return type.ordered ? Tag::Ordered : Tag::Unordered;
  if (type.flavour == ir::Flavour::List) return Tag::List;
  if (type.flavour == ir::Flavour::Deque) return Tag::Deque;
  return type.flavour == ir::Flavour::Array ? Tag::Array : Tag::Vector;
}

/// In these, an element's address is that of its index.
bool isContiguous(Tag tag) { return isOneOf<Tag::Vector, Tag::Array, Tag::Letters>(tag); }

} // namespace

Heap::Heap(const ir::Module &module) {
  for (const ir::Node &node : module.nodes)
    if (node.op == ir::Op::IsFieldOf && recordNumber(node.record) == 0) askedRecords.push_back(node.record);
}

void Heap::reset() {
  arena.Reset();
  tooDeep = false;
}

std::uint16_t Heap::recordNumber(const ir::Type *type) const {
  const auto found = std::ranges::find(askedRecords, type);
  return found == askedRecords.end() ? 0 : static_cast<std::uint16_t>(found - askedRecords.begin() + 1);
}

Cell *Heap::makeCells(std::uint32_t count) {
  cells += count;
  Cell *made = arena.Allocate<Cell>(count);
  for (std::uint32_t i = 0; i < count; ++i) new (made + i) Cell{.position = i};
  return made;
}

Cell *Heap::makeCell(Datum datum) {
  Cell *made = makeCells(1);
  place(*made, datum);
  return made;
}

Cell **Heap::makeItems(std::uint32_t capacity) { return arena.Allocate<Cell *>(capacity); }

Datum Heap::makeText(std::string_view text) {
  cells += text.size() / sizeof(Cell);
  char *letters = arena.Allocate<char>(text.size());
  std::ranges::copy(text, letters);
  Datum made{Tag::Text, 0, static_cast<std::uint32_t>(text.size())};
  made.letters = letters;
  return made;
}

Datum Heap::makeRecord(const ir::Type &type) {
  const auto size = static_cast<std::uint32_t>(type.fields.size());
  Datum made = Datum::at(Tag::Record, makeCells(size), size);
  if (!askedRecords.empty()) made.mark = recordNumber(&type);
  return made;
}

Datum Heap::makeContainer(Tag tag, std::uint32_t size) {
  Datum made{tag, 0, size};
  if (size == 0) return made;
  made.items = makeItems(capacityFor(size));
  Cell *elements = makeCells(size);
  for (std::uint32_t i = 0; i < size; ++i) made.items[i] = elements + i;
  return made;
}

Datum Heap::zero(const ir::Type &type) {
  switch (type.kind) {
  case ir::Kind::Unit:
  case ir::Kind::Foreign: break;
  case ir::Kind::Bool:
  case ir::Kind::Int:
  case ir::Kind::Opaque: return {Tag::Int};
  case ir::Kind::Float: return Datum::ofReal(0);
  case ir::Kind::String: return {Tag::Text};
  case ir::Kind::Pointer: return {Tag::Pointer};
  case ir::Kind::Iterator: return {Tag::NodeIterator};
  case ir::Kind::Variant: return Datum::at(Tag::Variant, makeCell(zero(*type.fields.front().type)));
  case ir::Kind::Record: {
    if (exhausted()) break; // The number of cells can double with each level of nesting.
    const Datum made = makeRecord(type);
    for (std::uint32_t i = 0; i < made.size; ++i) place(made.cell[i], zero(*type.fields[i].type));
    return made;
  }
  case ir::Kind::Map:
  case ir::Kind::Sequence: {
    if (type.flavour != ir::Flavour::Array) return {containerTag(type)};
    tooDeep = exhausted() || type.length > byteLimit / sizeof(Cell);
    const Datum made = makeContainer(Tag::Array, tooDeep ? 0 : type.length);
    for (std::uint32_t i = 0; i < made.size; ++i) place(*made.items[i], zero(*type.element));
    return made;
  }
  }
  return {};
}

Datum Heap::copyParts(const Datum &datum, unsigned depth, bool inContainer) {
  if (datum.tag == Tag::Letters) return makeText(textOf(datum));
  if (depth > depthLimit) {
    tooDeep = true;
    return {};
  }
  const std::uint32_t count = datum.partCount();
  Datum made = datum;
  if (datum.isContainer())
    made = makeContainer(datum.tag, count);
  else
    made.cell = makeCells(count);
  inContainer = inContainer || (datum.isContainer() && datum.tag != Tag::Array);
  for (std::uint32_t i = 0; i < count; ++i) {
    Cell &original = datum.part(i);
    if (inContainer) original.fate = Fate::Copied;
    if (original.datum.hasParts())
      place(made.part(i), copyParts(original.datum, depth + 1, inContainer));
    else
      made.part(i).datum = original.datum;
  }
  return made;
}

void Heap::place(Cell &cell, Datum datum) {
  cell.datum = datum;
  for (std::uint32_t i = 0, count = datum.partCount(); i < count; ++i) datum.part(i).parent = &cell;
}

void Heap::assign(Cell &cell, Datum datum) {
  const Datum &old = cell.datum;
  const bool inPlace = old.tag == Tag::Record || old.tag == Tag::Variant || old.tag == Tag::Array;
  if (inPlace && old.tag == datum.tag && old.size == datum.size) {
    for (std::uint32_t i = 0, count = old.partCount(); i < count; ++i)
      assign(old.part(i), datum.part(i).datum);
    return;
  }
  for (std::uint32_t i = 0, count = old.partCount(); i < count; ++i) destroy(old.part(i));
  place(cell, datum);
}

void Heap::destroy(Cell &cell, bool erased) {
  cell.fate = cell.fate == Fate::Copied && !erased ? Fate::PerhapsMoved : Fate::Dead;
  for (std::uint32_t i = 0, count = cell.datum.partCount(); i < count; ++i)
    destroy(cell.datum.part(i), erased);
}

void Heap::moveAway(Cell &cell) {
  cell.fate = Fate::PerhapsMoved;
  for (std::uint32_t i = 0, count = cell.datum.partCount(); i < count; ++i) moveAway(cell.datum.part(i));
}

Cell *Heap::insert(Cell &container, std::uint32_t position, Datum element) {
  beforeChange(container);
  unsigned depth = 0;
  for (const Cell *around = &container; around; around = around->parent) ++depth;
  tooDeep = tooDeep || depth > depthLimit;

  Datum &datum = container.datum;
  if (datum.size == capacityFor(datum.size)) {
    Cell **items = makeItems(capacityFor(datum.size + 1));
    std::copy_n(datum.items, datum.size, items);
    datum.items = items;
  }
  Cell *added = makeCell(element);
  added->parent = &container;
  std::uint32_t index = datum.size++;
  cells += index - position;
  if (isContiguous(datum.tag)) {
    added->position = index;
    datum.items[index] = added;
    if (index == position) return added;
    element = copy(element);
    for (; index > position; --index) assign(*datum.items[index], copy(datum.items[index - 1]->datum));
    assign(*datum.items[position], element);
    return datum.items[position];
  }
  for (; index > position; --index) (datum.items[index] = datum.items[index - 1])->position = index;
  added->position = position;
  return datum.items[position] = added;
}

void Heap::erase(Cell &container, std::uint32_t position) {
  beforeChange(container);
  Datum &datum = container.datum;
  const std::uint32_t last = --datum.size;
  cells += last - position;
  if (isContiguous(datum.tag)) {
    for (std::uint32_t i = position; i < last; ++i) assign(*datum.items[i], copy(datum.items[i + 1]->datum));
    destroy(*datum.items[last], true);
    return;
  }
  destroy(*datum.items[position], true);
  for (std::uint32_t i = position; i < last; ++i) (datum.items[i] = datum.items[i + 1])->position = i;
}

Heap::Checkpoint Heap::startJournal() {
  ++openJournals;
  return {cellsBefore.size(), itemsBefore.size()};
}

void Heap::remember(Cell &cell) {
  tooDeep = tooDeep || cellsBefore.size() > byteLimit / sizeof(Cell);
  if (tooDeep) return;
  ++cells;
  cellsBefore.emplace_back(&cell, cell);
  const Datum &datum = cell.datum;
  for (std::uint32_t i = 0, count = datum.partCount(); i < count; ++i) {
    if (datum.isContainer()) itemsBefore.emplace_back(datum.items + i, datum.items[i]);
    remember(datum.part(i));
  }
}

void Heap::rollBack(Checkpoint checkpoint) {
  --openJournals;
  for (; cellsBefore.size() > checkpoint.cells; cellsBefore.pop_back())
    *cellsBefore.back().first = cellsBefore.back().second;
  for (; itemsBefore.size() > checkpoint.items; itemsBefore.pop_back())
    *itemsBefore.back().first = itemsBefore.back().second;
}

void Heap::spread(Cell &string) {
  if (string.datum.tag != Tag::Text) return;
  beforeChange(string);
  const Datum letters = makeContainer(Tag::Letters, string.datum.size);
  for (std::uint32_t i = 0; i < letters.size; ++i)
    letters.items[i]->datum = Datum::ofInteger(string.datum.letters[i]);
  place(string, letters);
}

std::string_view Heap::textOf(const Datum &string) {
  if (string.tag == Tag::Text) return {string.letters, string.size};
  cells += string.size;
  char *letters = arena.Allocate<char>(string.size);
  for (std::uint32_t i = 0; i < string.size; ++i)
    letters[i] = static_cast<char>(string.items[i]->datum.number);
  return {letters, string.size};
}

Order Heap::compare(const Datum &left, const Datum &right) {
  if (openResults)
    if (const std::optional<Order> order = compareOpenResults(left, right)) return *order;
  if (left.tag == Tag::Int || left.tag == Tag::Huge) return orderOf(left.integer(), right.integer());
  if (left.isString() && right.isString()) {
    cells += std::min(left.size, right.size) / lettersPerWork;
    return orderOf(textOf(left).compare(textOf(right)), 0);
  }
  if (left.isReference())
    return left.tag == right.tag && left.cell == right.cell && left.size == right.size ? Order::Equal
                                                                                       : Order::Apart;
  if (left.tag == Tag::Real) return orderOf(left.real, right.real);
  if (left.tag == Tag::Variant && left.size != right.size) return orderOf(left.size, right.size);
  const std::uint32_t common = std::min(left.partCount(), right.partCount());
  cells += common / 2;
  for (std::uint32_t i = 0; i < common; ++i)
    if (const Order order = compare(left.part(i).datum, right.part(i).datum); order != Order::Equal)
      return order;
  return orderOf(left.partCount(), right.partCount());
}

} // namespace crdt::interpret
