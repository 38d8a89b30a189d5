// How a reader builds a reproducer.
#pragma once

#include "ir/Class.h"
#include "native/BuildRecipe.h"

#include <string>
#include <vector>

namespace crdt::native {

/// A line for the shell. `flags` are those of the reproducer itself, quoted, each after a space.
std::string commandToBuild(const ir::Class &checked, const BuildRecipe &recipe, const std::string &flags);

} // namespace crdt::native
