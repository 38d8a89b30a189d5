#pragma once

#include "native/BuildRecipe.h"

#include <string>
#include <vector>

namespace crdt::native {

/// The flags of a file's command that bear on what the file means: not its inputs, outputs, warnings,
/// instrumentation or level of optimisation. A flag and its value are two words, if they were. A standard
/// before C++17 is raised to that.
std::vector<std::string> meaningfulFlags(const BuildRecipe &recipe);

/// The file, then those of the config's sources that are not that file.
std::vector<std::string> filesOf(const BuildRecipe &recipe);

/// `path` as the compiler sees it from the recipe's directory.
std::string absolutePath(const BuildRecipe &recipe, const std::string &path);

} // namespace crdt::native
