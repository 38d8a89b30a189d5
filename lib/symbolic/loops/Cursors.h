// The variables by which a loop may walk a container: iterators that it steps forwards or backwards, and
// indices into a sequence that is read as a set. Such an index holds a mark (Positions.h) for the element
// that it is at.
#pragma once

#include "symbolic/loops/Followers.h"

namespace crdt::symbolic {

class Cursors {
public:
  /// Made before the loop's first iteration is run.
  explicit Cursors(Iteration &iteration);

  /// The candidates, once the first iteration has been run. Leaves the evaluator at the loop's entry.
  std::vector<Cursor> find();
  /// Whether the cursor will come to `key`.
  Term visits(const Cursor &cursor, TermSpan key);
  /// Puts the cursor where it visits the walker's key next if it `isHere`, and otherwise past that key.
  void put(const Cursor &cursor, const Walker &walker, bool isHere);
  /// Puts the cursor past all that it visits.
  void putAtLast(const Cursor &cursor);
  /// Whether an iteration has left the cursor just past the walker's key, and the rest of the walk as it was.
  bool hasPassed(const Cursor &cursor, const Walker &walker, bool isHere);

private:
  void addIterators(std::vector<Cursor> &cursors, llvm::ArrayRef<const Place *> stepped, bool backwards);
  bool isBegin(const Cursor &cursor);
  void addIndices(std::vector<Cursor> &cursors);

  Iteration &iteration;
  Evaluator &evaluator = iteration.evaluator;
  Extents &extents = evaluator.extents;
  Positions &positions = evaluator.iterators.positions;
  smt::Terms &terms = evaluator.terms;
  std::size_t firstAdvance, firstRetreat, firstUse;
  std::map<Spot, Term> marks; ///< For each index, the mark of the generic key.
  std::map<Spot, unsigned>
      epochs; ///< For each index, Extents::epochOf() its container when it was put there.
};

} // namespace crdt::symbolic
