#pragma once

#include <string>
#include <vector>

namespace crdt::native {

struct CompileStep {
  std::string file;      ///< Absolute.
  std::string directory; ///< Where the compiler runs.
  /// A Clang command line, from the compiler's name to the file, with the config's flags.
  std::vector<std::string> command;
};

/// How to build the file in which a checked class was found, with all that the class calls.
struct BuildRecipe : CompileStep {
  std::vector<std::string> included; ///< Other sources, which mean the same when included after the file.
  std::vector<CompileStep> apart;    ///< Other sources, which must be compiled by themselves.
  std::vector<std::string> link;     ///< The config's flags for the linker.
};

} // namespace crdt::native
