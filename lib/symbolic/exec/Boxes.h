// Owning pointers that hold their targets by value (Representations.h).
//
// While a target has one owner, or nothing changes it, only plain pointers can tell it from a value that
// moves with its owner. So such a pointer is stale once the owner has been moved, assigned or ended, and its
// use is a gap. So are a change through a `shared_ptr`, a comparison of the addresses behind two, and a copy
// of a plain pointer that owns.
#pragma once

#include "symbolic/exec/Pointers.h"
#include "symbolic/exec/Staleness.h"
#include "symbolic/value/Representations.h"

#include <map>

namespace crdt::symbolic {

/// Whether `place` is within the target of a box, with `onlyShared` of one that stands for a `shared_ptr`.
bool isBoxed(const Place &place, bool onlyShared = false);

class Boxes {
public:
  Boxes(Paths &paths, Hazards &hazards, Staleness &staleness, Pointers &pointers)
      : paths(paths), hazards(hazards), staleness(staleness), pointers(pointers) {}

  /// Notes a cell that an Op::Allocate has made. Its value can go to a box, which ends the cell.
  void noteAllocation(const Place &cell, bool isInLoop) { allocations[&cell] = isInLoop; }
  /// The plain pointer to the target of the box at `box`.
  TermList borrow(const Address &box, const ir::Node &at);
  /// What an Op::Store of `value` puts in `destination`: a box, if that adopts a plain pointer.
  TermList stored(const Place &destination, const TermList &value, const ir::Node &store);
  /// Before the value at `address` is loaded as a whole, which moves or copies its boxes. True if any moves.
  bool move(const Address &address, const ir::Node &at);
  /// Before the boxes within `address` are assigned or ended.
  void end(const Address &address);
  /// Frees the target of a box, to which `address` leads. False if it is none.
  bool release(const Address &address, const ir::Node &at);

private:
  TermList adopt(const Layout &box, TermSpan pointer, const ir::Node &at);

  Paths &paths;
  Hazards &hazards;
  Staleness &staleness;
  Pointers &pointers;
  smt::Terms &terms = paths.terms;
  std::map<const Place *, bool> allocations; ///< Whether each stands for one in each iteration of a loop.
};

} // namespace crdt::symbolic
