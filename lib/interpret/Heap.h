// The memory of one run: trees of cells, which never move and are never reused, so that a pointer is an
// address and a dangling one can be told from a good one.
#pragma once

#include "ir/Node.h"
#include "ir/PureCalls.h"

#include <llvm/Support/Allocator.h>

#include <limits>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace crdt::interpret {

struct Cell;

enum class Tag : std::uint8_t {
  Unset, ///< A slot that has not been used yet.
  Unit,
  Int,
  Huge, ///< An unsigned integer that `number` holds as a negative one. Or else see Heap::openResultIn.
  Real,
  Text,
  Pointer,       ///< To `cell`, or null.
  NodeIterator,  ///< At the element `cell`, or singular if that is null.
  EndIterator,   ///< Of the container `cell`.
  IndexIterator, ///< At index `size` of the container `cell`.
  Record,        ///< `size` cells from `cell` on.
  Variant,       ///< `cell` holds alternative `size`.
  // Containers of `size` items.
  Ordered,
  Unordered, ///< Held in structural order, so that equal containers have equal snapshots.
  List,
  Deque,
  Vector,
  Array,
  Letters, ///< A string whose characters have been given addresses.
};

/// Whether `tag` is one of `Members`, in one test of a bit.
template <Tag... Members> constexpr bool isOneOf(Tag tag) {
  return (((1U << static_cast<unsigned>(Members)) | ...) & (1U << static_cast<unsigned>(tag))) != 0;
}

/// A value. One that is not borrowed from a cell owns its parts, and whichever cell takes it adopts them.
struct Datum {
  Tag tag = Tag::Unit;
  /// Record: which type it is, among those that IsFieldOf asks about. IndexIterator: how many Shifts came
  /// before it. Int, Real: 1 if it is indeterminate.
  std::uint16_t mark = 0;
  std::uint32_t size = 0;
  union {
    std::int64_t number = 0;
    double real;
    const char *letters;
    Cell *cell;
    Cell **items;
  };

  static Datum ofInteger(ir::Integer integer) {
    Datum made{integer > std::numeric_limits<std::int64_t>::max() ? Tag::Huge : Tag::Int};
    made.number = static_cast<std::int64_t>(integer);
    return made;
  }
  static Datum ofBool(bool truth) { return ofInteger(truth ? 1 : 0); }
  static Datum ofReal(double real) {
    Datum made{Tag::Real};
    made.real = real;
    return made;
  }
  static Datum at(Tag tag, Cell *cell, std::uint32_t size = 0) {
    Datum made{tag, 0, size};
    made.cell = cell;
    return made;
  }
  static Datum pointerTo(Cell *cell) { return at(Tag::Pointer, cell); }

  ir::Integer integer() const {
    return tag == Tag::Huge ? ir::Integer{static_cast<std::uint64_t>(number)} : number;
  }
  bool isReference() const {
    return isOneOf<Tag::Pointer, Tag::NodeIterator, Tag::EndIterator, Tag::IndexIterator>(tag);
  }
  bool isNumber() const { return isOneOf<Tag::Int, Tag::Huge, Tag::Real>(tag); }
  bool isIndeterminate() const { return mark != 0 && isNumber(); }
  bool isContainer() const {
    return isOneOf<Tag::Ordered, Tag::Unordered, Tag::List, Tag::Deque, Tag::Vector, Tag::Array,
                   Tag::Letters>(tag);
  }
  bool isString() const { return tag == Tag::Text || tag == Tag::Letters; }
  bool hasParts() const { return isOneOf<Tag::Record, Tag::Variant>(tag) || isContainer(); }
  std::uint32_t partCount() const { return !hasParts() ? 0 : tag == Tag::Variant ? 1 : size; }
  Cell &part(std::uint32_t index) const;
};

enum class Fate : std::uint8_t {
  Alive,
  Copied, ///< Alive, in a container that has been copied.
  Dead,
  /// Its container was copied and then destroyed. That is also how a move looks, which would have kept it
  /// alive.
  PerhapsMoved,
};

struct Cell {
  Datum datum;
  Cell *parent = nullptr;
  std::uint32_t position = 0;     ///< Among its parent's parts.
  std::uint32_t ordinal : 30 = 0; ///< Its number in the snapshot being taken, from 1.
  Fate fate : 2 = Fate::Alive;

  bool alive() const { return fate == Fate::Alive || fate == Fate::Copied; }
};

inline Cell &Datum::part(std::uint32_t index) const { return isContainer() ? *items[index] : cell[index]; }

enum class Order : std::uint8_t {
  Less,
  Equal,
  Greater,
  Unordered, ///< Not a number.
  Apart,     ///< Different addresses.
};

/// Comparing or copying this many characters takes as long as evaluating one node.
inline constexpr std::uint32_t lettersPerWork = 64;

class Heap {
public:
  explicit Heap(const ir::Module &module);

  /// Frees everything.
  void reset();
  /// Whether this run has taken too much memory, or nested values too deeply. Results are then meaningless.
  bool exhausted() const { return tooDeep || arena.getBytesAllocated() > byteLimit; }
  std::uint64_t cellsMade() const { return cells; }

  Cell *makeCells(std::uint32_t count);
  Cell *makeCell(Datum datum);
  Datum makeText(std::string_view text);
  Datum makeRecord(const ir::Type &type);
  /// With cells for the items, which hold Unit.
  Datum makeContainer(Tag tag, std::uint32_t size);
  Datum zero(const ir::Type &type);
  std::uint16_t recordNumber(const ir::Type *type) const;

  Datum copy(const Datum &datum) { return datum.hasParts() ? copyParts(datum, 0, false) : datum; }
  /// Fills a cell whose old parts, if any, no longer matter.
  static void place(Cell &cell, Datum datum);
  /// Keeps pointers to the fields of a record valid, as assignment does.
  static void assign(Cell &cell, Datum datum);
  static void destroy(Cell &cell, bool erased = false);
  static void moveAway(Cell &cell);

  Cell *insert(Cell &container, std::uint32_t position, Datum element);
  void erase(Cell &container, std::uint32_t position);
  /// Turns Text into Letters.
  void spread(Cell &string);
  std::string_view textOf(const Datum &string);

  Order compare(const Datum &left, const Datum &right);

  /// Null unless the results of pure functions are left open. PureCalls.cpp has the three methods below.
  ir::OpenResults *openResults = nullptr;
  /// The number of the open result that an integer or a string stands for, if it stands for one.
  std::optional<unsigned> openResultIn(const Datum &datum) const;
  Datum makeOpenResult(const std::string &origin, const ir::Type &type, ir::OpenResults::Bounds bounds);
  /// Nothing if neither is an open result.
  std::optional<Order> compareOpenResults(const Datum &left, const Datum &right);

  /// Where a journal of changes begins. Journals nest.
  struct Checkpoint {
    std::size_t cells = 0, items = 0;
  };
  Checkpoint startJournal();
  /// Call this before a cell or any of its parts changes. `insert` and `erase` do so themselves.
  void beforeChange(Cell &cell) {
    if (openJournals > 0) remember(cell);
  }
  /// Undoes all changes since the checkpoint, and ends its journal.
  void rollBack(Checkpoint checkpoint);

private:
  static constexpr std::size_t byteLimit = 64U << 20U;
  static constexpr unsigned depthLimit = 300;

  Cell **makeItems(std::uint32_t capacity);
  void remember(Cell &cell);
  Datum copyParts(const Datum &datum, unsigned depth, bool inContainer);

  llvm::BumpPtrAllocatorImpl<llvm::MallocAllocator, 1U << 17U> arena;
  std::vector<const ir::Type *> askedRecords;
  std::uint64_t cells = 0;
  bool tooDeep = false;

  unsigned openJournals = 0;
  std::vector<std::pair<Cell *, Cell>> cellsBefore;
  std::vector<std::pair<Cell **, Cell *>> itemsBefore;
};

} // namespace crdt::interpret
