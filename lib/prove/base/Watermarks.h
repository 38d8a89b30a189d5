// A set that is stored in two parts, as a set of dots is in a version vector and a cloud.
//
// Replicas that have the same dots may split them differently. So a proof compares, and states its facts
// about, the set that the parts stand for. That is a way of slicing (Slice.h), and so is sound whatever is
// found here.
#pragma once

#include "prove/base/Replicas.h"

namespace crdt::prove {

/// An integer in the state that stands for all tuples which count up to it, beside a set of the others.
struct Watermark {
  unsigned set = 0;      ///< The set's Present leaf.
  unsigned level = 0;    ///< The integer's leaf. Its parameters are the set's, less the one that counts.
  unsigned position = 0; ///< The set's parameter that counts.
  int offset = 0;        ///< 0 if the integer is the last count that has come, and -1 if it is the next.
  Term floor;            ///< What the integer starts as.

  /// The highest count that the integer stands for in `state`, over the set's parameters.
  Term top(const Layout &layout, TermSpan state) const;
  /// Whether either part stands for the tuple of the set's parameters.
  Term covers(const Layout &layout, TermSpan state) const;
};

/// The integers that deliveries raise by what a set holds, without ever losing a tuple of the two.
std::vector<Watermark> findWatermarks(Replicas &replicas);
/// A state that stands for the same sets, with all their tuples spelled out.
TermList spelledOut(const Layout &layout, llvm::ArrayRef<Watermark> watermarks, TermSpan state);

} // namespace crdt::prove
