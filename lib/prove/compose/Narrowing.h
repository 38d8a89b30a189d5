// Types from which some fields have been left out, at any depth.
#pragma once

#include "prove/compose/Reads.h"

#include <llvm/ADT/BitVector.h>

#include <deque>

namespace crdt::prove {

/// A narrower type, and how values of the wider one turn into its own.
struct Narrowing {
  /// Keeps at least the `wanted` leaves of `wide`. A variant whose alternative is not wanted turns into a
  /// record. With `isState`, the first field stays even if it is empty. `store` gets the new types, and must
  /// last as long as `layouts` is in use.
  Narrowing(const Layout &wide, const llvm::BitVector &wanted, bool isState, symbolic::Layouts &layouts,
            std::deque<ir::Type> &store);

  /// The narrow value of a wide one. A value of the wide type's first field gives the narrow type's.
  TermList of(TermSpan value) const;
  /// Notes, for each symbol of a wide Unknown that has one, its counterpart in a narrow Unknown.
  void pair(const symbolic::Unknown &from, const symbolic::Unknown &to,
            llvm::DenseMap<const smt::Symbol *, const smt::Symbol *> &counterparts) const;

  const Layout *wide = nullptr, *narrow = nullptr;
  LeafList leaves; ///< For each narrow leaf, the wide one.
};

} // namespace crdt::prove
