#pragma once

#include "symbolic/value/Vocabulary.h"

namespace crdt::symbolic {

/// Runs a Map's comparator once, on two unknown keys, and checks that it is a lawful order or equality.
KeyOrder analyseComparator(Vocabulary &vocabulary, const ir::Type &map);

} // namespace crdt::symbolic
