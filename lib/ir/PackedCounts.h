// Which fields of a packed number only count. A proof assumes that such a count, if it has 32 bits or more,
// does not overflow its field, since that takes more calls than any execution has. A number that an argument,
// a clock or a large constant can raise is no such count, wherever it is kept on the way.
#pragma once

#include "ir/Class.h"

namespace crdt::ir {

/// Notes, in the `index` of each ShiftLeft and BitOr, which of its operands only count.
void markPackedCounts(Class &checked);

inline bool onlyCounts(const Node &node, unsigned operand) { return ((node.index >> operand) & 1U) != 0; }

} // namespace crdt::ir
