// A build's compile command, made fit for Clang to parse with.
#pragma once

#include "driver/commands/Command.h"

#include "llvm/Support/Error.h"

#include <map>
#include <optional>

namespace crdt::driver {

/// Where a command's includes come from.
struct SearchPath {
  std::vector<std::string> directories;    ///< Absolute; the system's too.
  std::vector<std::string> forcedIncludes; ///< As the flags name them.
  bool isPlain = true; ///< False if header maps, overlays, frameworks or modules can bring in other files.
};

/// Asks Clang's driver about flags, and remembers its answers. One thread at a time.
class Toolchain {
public:
  /// `arguments` is a build's command for `file` or some other, with launchers, response files, outputs and
  /// flags that only GCC knows. With no compiler's name in front, it is the user's own list of flags.
  llvm::Expected<Command> clean(const std::string &file, const std::string &directory,
                                std::vector<std::string> arguments);

  SearchPath searchPath(const Command &command, const std::vector<std::string> &extraFlags);

private:
  using Words = std::vector<std::string>;

  /// None if Clang refuses the flags.
  const std::optional<SearchPath> &ask(const std::string &directory, const Words &arguments);

  std::map<std::pair<std::string, Words>, std::optional<SearchPath>> answers;
};

/// Whether a build's command compiles `file` as C++.
bool compilesCxx(const std::string &file, const std::vector<std::string> &arguments);

/// Whether the words begin with a compiler or its launcher, and not with a flag.
bool namesCompiler(const std::vector<std::string> &arguments);

} // namespace crdt::driver
