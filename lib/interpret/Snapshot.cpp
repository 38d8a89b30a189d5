// A snapshot lists cells in preorder: the root's tree, then each other tree that a pointer leads into.
// A pointer is the ordinal of its target.
#include "interpret/Snapshot.h"

#include <llvm/ADT/SmallPtrSet.h>

#include <bit>
#include <cstring>

namespace crdt::interpret {
namespace {

constexpr std::uint32_t danglingOrdinal = ~0U;
constexpr std::uint32_t movedOrdinal = ~1U;

const Cell *outermost(const Cell *cell) {
  while (cell->parent) cell = cell->parent;
  return cell;
}

class Decoder {
public:
  Decoder(Heap &heap, const Cell &root) : heap(heap), root(root) {}

  ir::Value decode(const Datum &datum, const ir::Type &type) {
    if (heap.openResultIn(datum))
      return datum.isString() ? ir::Value::ofText(std::string(ir::OpenResults::shownText))
                              : ir::Value::ofInteger(ir::OpenResults::shownNumber);
    if (datum.tag == Tag::Int || datum.tag == Tag::Huge) return ir::Value::ofInteger(datum.integer());
    if (datum.tag == Tag::Real) return ir::Value::ofReal(datum.real);
    if (datum.isString()) return ir::Value::ofText(std::string(heap.textOf(datum)));
    if (datum.isReference()) return decodeReference(datum, type);
    if (datum.tag == Tag::Variant)
      return ir::Value::ofAlternative(datum.size, decode(datum.cell->datum, *type.fields[datum.size].type));
    if (!datum.hasParts()) return {};
    std::vector<ir::Value> parts;
    for (std::uint32_t i = 0; i < datum.size; ++i)
      parts.push_back(
          decode(datum.part(i).datum, datum.tag == Tag::Record ? *type.fields[i].type : *type.element));
    return ir::Value::ofParts(std::move(parts));
  }

private:
  ir::Value decodeReference(const Datum &datum, const ir::Type &type) {
    constexpr std::size_t chainLimit = 32;
    if (!datum.cell || datum.tag == Tag::EndIterator) return ir::Value::ofParts({});
    const bool shown = datum.tag == Tag::Pointer && datum.cell->alive() && outermost(datum.cell) != &root;
    if (!shown || chain >= chainLimit || !followed.insert(datum.cell).second) return {};
    ++chain;
    ir::Value target = decode(datum.cell->datum, *type.element);
    --chain;
    return ir::Value::ofParts({std::move(target)});
  }

  Heap &heap;
  const Cell &root;
  llvm::SmallPtrSet<const Cell *, 8> followed;
  std::size_t chain = 0;
};

} // namespace

void Freezer::writeNumber(std::uint64_t number) {
  for (; number >= 0x80; number >>= 7U) bytes.push_back(static_cast<char>(number | 0x80U));
  bytes.push_back(static_cast<char>(number));
}

std::uint64_t Freezer::readNumber() {
  std::uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    const auto byte = static_cast<unsigned char>(*cursor++);
    number |= std::uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return number;
  }
}

void Freezer::write(Cell &cell) {
  numbered.push_back(&cell);
  cell.ordinal = numbered.size();
  const Datum &datum = cell.datum;
  bytes.push_back(static_cast<char>(datum.isString() ? Tag::Text : datum.tag));
  if (datum.isString()) {
    writeNumber(datum.size);
    bytes += heap.textOf(datum);
  } else if (datum.hasParts()) {
    writeNumber(datum.size);
    if (datum.tag == Tag::Record) writeNumber(datum.mark);
    for (std::uint32_t i = 0, count = datum.partCount(); i < count; ++i) write(datum.part(i));
  } else if (datum.isReference()) {
    writeNumber(datum.size);
    if (datum.cell) patches.push_back({bytes.size(), datum.cell});
    bytes.append(sizeof(std::uint32_t), '\0');
  } else if (datum.isNumber()) {
    writeNumber(datum.tag == Tag::Real ? std::bit_cast<std::uint64_t>(datum.real) : datum.number);
  }
}

std::string Freezer::freeze(Cell &root) {
  bytes.clear();
  numbered.clear();
  patches.clear();
  write(root);
  // Writing a target may add patches.
  for (std::size_t done = 0; done < patches.size();) {
    const auto [offset, target] = patches[done++];
    Cell *around = target;
    while (around->parent) around = around->parent;
    if (target->alive() && around->ordinal == 0) write(*around);
    std::uint32_t ordinal = target->ordinal;
    // A character has no ordinal, since strings are written whole.
    if (!target->alive() || ordinal == 0)
      ordinal = target->fate == Fate::Dead ? danglingOrdinal : movedOrdinal;
    std::memcpy(&bytes[offset], &ordinal, sizeof ordinal);
  }
  for (Cell *cell : numbered) cell->ordinal = 0;
  return bytes;
}

void Freezer::read(Cell &cell) {
  numbered.push_back(&cell);
  Datum datum{static_cast<Tag>(*cursor++)};
  if (datum.isString() || datum.isReference() || datum.hasParts())
    datum.size = static_cast<std::uint32_t>(readNumber());
  if (datum.tag == Tag::Text) {
    datum.letters = cursor;
    cursor += datum.size;
  } else if (datum.isContainer()) {
    datum = heap.makeContainer(datum.tag, datum.size);
  } else if (datum.hasParts()) {
    if (datum.tag == Tag::Record) datum.mark = static_cast<std::uint16_t>(readNumber());
    datum.cell = heap.makeCells(datum.partCount());
  } else if (datum.isReference()) {
    std::uint32_t ordinal = 0;
    std::memcpy(&ordinal, cursor, sizeof ordinal);
    cursor += sizeof ordinal;
    if (ordinal != 0) patches.push_back({ordinal, &cell});
  } else if (datum.tag == Tag::Real) {
    datum.real = std::bit_cast<double>(readNumber());
  } else if (datum.isNumber()) {
    datum.number = static_cast<std::int64_t>(readNumber());
  }
  cell.datum = datum;
  for (std::uint32_t i = 0, count = datum.partCount(); i < count; ++i) {
    datum.part(i).parent = &cell;
    read(datum.part(i));
  }
}

Cell *Freezer::thaw(std::string_view snapshot) {
  numbered.clear();
  patches.clear();
  const char *const end = snapshot.data() + snapshot.size();
  for (cursor = snapshot.data(); cursor != end;) read(*heap.makeCells(1));
  for (const auto [ordinal, pointer] : patches) {
    const bool good = ordinal < movedOrdinal;
    pointer->datum.cell = good ? numbered[ordinal - 1] : heap.makeCells(1);
    if (!good) pointer->datum.cell->fate = ordinal == danglingOrdinal ? Fate::Dead : Fate::PerhapsMoved;
  }
  return numbered.front();
}

Datum datumOf(Heap &heap, const ir::Value &value, const ir::Type &type) {
  if (value.isUnit() || type.kind == ir::Kind::Iterator || type.kind == ir::Kind::Foreign)
    return heap.zero(type);
  if (value.isInteger()) return Datum::ofInteger(value.integer());
  if (value.isReal()) return Datum::ofReal(value.real());
  if (value.isText()) return heap.makeText(value.text());
  const auto count = static_cast<std::uint32_t>(value.parts().size());
  if (type.kind == ir::Kind::Pointer)
    return Datum::pointerTo(count == 0 ? nullptr : heap.makeCell(datumOf(heap, value.held(), *type.element)));
  if (type.kind == ir::Kind::Variant) {
    const Datum held = datumOf(heap, value.held(), *type.fields[value.which()].type);
    return Datum::at(Tag::Variant, heap.makeCell(held), value.which());
  }
  const bool isRecord = type.kind == ir::Kind::Record;
  const Datum made = isRecord ? heap.makeRecord(type) : heap.makeContainer(heap.zero(type).tag, count);
  for (std::uint32_t i = 0; i < count; ++i)
    Heap::place(made.part(i),
                datumOf(heap, value.parts()[i], isRecord ? *type.fields[i].type : *type.element));
  return made;
}

ir::Value valueIn(Heap &heap, const Cell &root, const ir::Type &type) {
  return Decoder(heap, root).decode(root.datum, type);
}

} // namespace crdt::interpret
