#pragma once

#include "symbolic/value/Context.h"

namespace crdt::symbolic {

/// What a Map's comparator says, or null if it has none. Each is run once, on two unknown keys, and checked
/// to be a lawful order.
const KeyOrder *keyOrderOf(Context &context, const ir::Type &map);

} // namespace crdt::symbolic
