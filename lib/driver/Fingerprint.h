#pragma once

#include "ir/Class.h"

#include <string>

namespace crdt::driver {

/// Equal for two classes only if their code, marks, names and locations all are.
std::string fingerprintOf(const ir::Class &checked);

/// Differs between builds of this tool, and of the Clang and Z3 that it has loaded.
std::string fingerprintOfTool();

} // namespace crdt::driver
