// Where a function that the config calls `fresh` is given no CRDT_FRESH value, as on delivery, its result is
// a reading, like a clock's. Readings may repeat, and fresh values may not.
#pragma once

#include "search/History.h"

namespace crdt::search {

/// Whether each such reading in the history differs from zero, from the others, and from every argument.
bool hasOnlyFreshReadings(const ir::Class &checked, const History &history);

} // namespace crdt::search
