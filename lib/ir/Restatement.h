#pragma once

#include <cstdint>

namespace crdt::ir {

/// The `index` of an Op::Restated: when a proof runs the second code in place of the first, and what else it
/// then does to the sequence. A "set" is a sequence that the proof reads as one
/// (symbolic/value/Membership.h). The kinds from Search on may run the user's code on other elements than the
/// library does, so a failure in their second code is a gap.
enum class Restatement : std::uint8_t {
  WithoutIndices, ///< In a set, or a sequence that a loop has filled.
  AsSet,          ///< In a set.
  AsUnorderedSet, ///< In a set that has no order.
  Shuffle,        ///< In a set that has no order. No code: its elements change places.
  /// In a set. The code gives a pointer to an iterator. If that is the start of what Compact or Deduplicate
  /// has left behind, the leftovers go, and the iterator becomes the end.
  DropLeftovers,
  Search, ///< In any sequence whose length is not known.
  Sort,   ///< In a sorted set. The code checks that sorting gives the set's order, which the set then has.
  /// In a set. The code erases elements, and gives a pointer to an iterator, which becomes the start of the
  /// leftovers that the real sequence still has at its end.
  Compact,
  Deduplicate, ///< As Compact, in a sorted set. The code checks that only the repeats of elements would go.
};

} // namespace crdt::ir
