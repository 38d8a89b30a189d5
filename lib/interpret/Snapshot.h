// Between cells, snapshots and Values.
#pragma once

#include "interpret/Heap.h"
#include "ir/Value.h"

#include <string>

namespace crdt::interpret {

/// Takes snapshots and brings them back. It keeps its buffers from one use to the next.
class Freezer {
public:
  explicit Freezer(Heap &heap) : heap(heap) {}

  /// Pointers into `root` stay so. What others lead to is copied once, with all that surrounds it.
  std::string freeze(Cell &root);
  Cell *thaw(std::string_view snapshot);

private:
  struct Patch {
    std::size_t offset;
    Cell *target;
  };

  void write(Cell &cell);
  void writeNumber(std::uint64_t number);
  void read(Cell &cell);
  std::uint64_t readNumber();

  Heap &heap;
  std::string bytes;
  const char *cursor = nullptr;
  std::vector<Cell *> numbered;
  std::vector<Patch> patches;
};

Datum datumOf(Heap &heap, const ir::Value &value, const ir::Type &type);
ir::Value valueIn(Heap &heap, const Cell &root, const ir::Type &type);

} // namespace crdt::interpret
