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

  auto operator<=>(const Command &) const = default;
};

} // namespace crdt::driver
