// Loops that append to a sequence within a container, as to the log of one author in a map of logs.
#pragma once

#include "symbolic/loops/Folds.h"

namespace crdt::symbolic {

/// Finds the nested sequences to which each index of an interval appends once, at outer keys that the loop
/// does not change. The length of each is then known in every iteration, which makes an append a plain
/// assignment. Puts those lengths into the steps, and gives the rewriter that puts them into any other term
/// of the generic iteration. The caller must apply it to all such terms: the step of each length is left to
/// the last iteration.
smt::Rewriter countNestedAppends(Vocabulary &vocabulary, const Walk &walk,
                                 llvm::MutableArrayRef<Carried> carried);

} // namespace crdt::symbolic
