// The keys of a walk, numbered in the order in which it visits them. A codec that writes out a set or a map
// byte by byte puts each key at a place that depends on that number.
#pragma once

#include "symbolic/loops/Folds.h"

namespace crdt::symbolic {

/// The key that `walk` visits after `index` others. Proofs know only that each index below the number of keys
/// has a key, and that each key has an index. The walk must be in no other loop.
TermList keyAtIndex(Vocabulary &vocabulary, const ir::Node &loop, const Walk &walk, Term index);

} // namespace crdt::symbolic
