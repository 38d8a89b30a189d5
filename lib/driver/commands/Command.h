#pragma once

#include <string>
#include <vector>

namespace crdt::driver {

/// How one file is parsed. Paths are absolute. The arguments run from the compiler's name to the file, and
/// Clang takes them all.
struct Command {
  std::string file;
  std::string directory;
  std::vector<std::string> arguments;
  std::string fault; ///< Why the file cannot be parsed. If this is set, `arguments` is empty.

  std::string compiler; ///< The build's own compiler, by its real name. Empty if that is not known.
  std::vector<std::string> flagFiles; ///< The files that flags were read from.
  /// The build's flags that change what code means, and that Clang cannot follow.
  std::vector<std::string> ignoredFlags;
  /// The file is CUDA, HIP or Objective-C++, and nobody asked for it by name. It is checked if it compiles as
  /// C++.
  bool isDialect = false;

  auto operator<=>(const Command &) const = default;
};

} // namespace crdt::driver
