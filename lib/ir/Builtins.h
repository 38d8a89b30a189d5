#pragma once

#include "ir/Builtin.h"

namespace crdt::ir {

/// Null if there is none of that name.
const Builtin *findBuiltin(std::string_view name);

} // namespace crdt::ir
