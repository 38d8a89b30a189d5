// A build's compile command, made fit for Clang to parse with.
#pragma once

#include "driver/commands/Command.h"

#include "llvm/Support/Error.h"

#include <map>
#include <optional>

namespace crdt::driver {

/// What Clang's driver makes of a command, given the environment and its own config files.
struct ResolvedFlags {
  std::vector<std::string> directories;    ///< Where includes come from. Absolute; the system's too.
  std::vector<std::string> forcedIncludes; ///< As the flags name them.
  bool isPlain = true; ///< False if header maps, overlays, frameworks or modules can bring in other files.
  /// The flags of the compiler proper, less the command's own -D, -U and -I.
  std::vector<std::string> frontEndFlags;
  std::vector<std::string> driverFiles; ///< Those that the driver read, such as a `--config` file.
};

/// Flags that the user adds to every command.
struct ExtraFlags {
  std::vector<std::string> before, after;
};

/// Asks Clang's driver about flags, and remembers its answers. One thread at a time.
class Toolchain {
public:
  /// `arguments` is a build's command for `file` or some other, with launchers, response files, outputs and
  /// flags that only GCC knows. With no compiler's name in front, it is the user's own list of flags.
  llvm::Expected<Command> clean(const std::string &file, const std::string &directory,
                                std::vector<std::string> arguments, const ExtraFlags &extra);

  ResolvedFlags resolve(const Command &command, const std::vector<std::string> &extraFlags);

private:
  using Words = std::vector<std::string>;

  /// None if Clang refuses the flags.
  const std::optional<ResolvedFlags> &ask(const std::string &directory, const Words &arguments);

  std::map<std::pair<std::string, Words>, std::optional<ResolvedFlags>> answers;
  std::map<std::string, std::string> realCompilers; ///< By the name that commands give.
};

} // namespace crdt::driver
