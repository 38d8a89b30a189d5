#pragma once

#include <string>
#include <vector>

namespace crdt::native {

/// How to build the file in which a checked class was found.
struct BuildRecipe {
  std::string file;      ///< Absolute.
  std::string directory; ///< Where the compiler runs.
  /// A Clang command line, from the compiler's name to the file, with the config's flags.
  std::vector<std::string> command;
  std::vector<std::string> sources; ///< The config's, absolute.
};

} // namespace crdt::native
