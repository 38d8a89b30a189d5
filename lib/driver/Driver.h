// From a file to its report. The command, the language server and the clang-tidy module all come this way:
//
//   CommandFinder ─► Command ─► frontend ─► check ─► report::Report
#pragma once

#include "check/Check.h"
#include "driver/commands/CommandFinder.h"
#include "report/Report.h"

#include <functional>
#include <map>
#include <string>

namespace crdt::frontend {
struct Request;
} // namespace crdt::frontend

namespace crdt::driver {

struct DriverOptions {
  /// `matrix` fills the table of policies, `suggest` adds fixes, and `limits.cancel` ends the work soon.
  check::Options check;
  std::string config;        ///< If empty, the nearest .crdt-check.yaml above the file, if there is any.
  bool allowUnknown = false; ///< `unknown` is a warning, not an error.
  bool explain = false;      ///< A proof's remark gets notes on what it used.
  bool execute = false;
  std::string reproducerDirectory;
  std::string cacheDirectory;
  /// If set, has the last word on each request to the front end, on the thread that parses.
  std::function<void(frontend::Request &)> adjustRequest;
};

/// Unsaved text, by absolute path.
using UnsavedFiles = std::map<std::string, std::string>;

/// Checks the classes that the file declares or includes, and applies NOLINT comments. Every failure is one
/// of the report's problems. The call brings its own large stack, and is safe to call from several threads at
/// once. Once `limits.cancel` is set, the report is incomplete and must be dropped.
report::Report checkFile(const Command &command, const DriverOptions &options,
                         const UnsavedFiles &buffers = {});

/// Checks the file with the first command that `commands` has for the file.
report::Report checkFile(CommandFinder &commands, const std::string &file, const DriverOptions &options,
                         const UnsavedFiles &buffers = {});

} // namespace crdt::driver
