#pragma once

#include "ir/Class.h"

#include <cstdint>
#include <string>
#include <vector>

namespace crdt::driver {

/// Equal for two classes only if their code, marks, names and locations all are.
std::string fingerprintOf(const ir::Class &checked);

/// A sorted hash of each line of source that the class's code comes from, and of each constant on it.
using CodeOutline = std::vector<std::uint64_t>;
CodeOutline outlineOf(const ir::Class &checked);

/// Differs between builds of this tool, and of the Clang and Z3 that it has loaded.
std::string fingerprintOfTool();

} // namespace crdt::driver
