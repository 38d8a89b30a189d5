// The best element of an unordered container, where the search starts from the first and no two elements tie.
//
// `max_element` and loops like it hold some element from the start, and replace it by any that beats it. If
// "beats" is a strict total order on the elements, the greatest is held at the end, whatever the order of the
// walk. Its formula then needs no such order, and no proof has to show that the answer is free of it.
#pragma once

#include "symbolic/loops/Folds.h"

namespace crdt::symbolic {

/// A leaf that an iteration may replace: its value before the loop, and what the generic iteration stores.
struct Replaced {
  Term initial, stored;
};

/// What `wanted` is after the whole walk. `group` holds the leaves that `beats` compares a challenger with.
/// Null unless they all start as one element would leave them, and the elements are in a strict total order.
Term clearWinner(Vocabulary &vocabulary, const Walk &walk, Replaced wanted, llvm::ArrayRef<Replaced> group,
                 llvm::function_ref<Term(TermSpan challenger, TermSpan held)> beats);

} // namespace crdt::symbolic
