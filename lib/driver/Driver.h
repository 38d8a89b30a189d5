// From files to their report. The command, the language server and the clang-tidy module all come this way:
//
//   CommandFinder ─► Command ─► frontend ─► check ─► report::Report
#pragma once

#include "driver/RunResult.h"
#include "driver/cache/Cache.h"
#include "driver/commands/CommandFinder.h"

#include <functional>
#include <map>
#include <string>

namespace crdt::frontend {
class Preamble;
} // namespace crdt::frontend

namespace crdt::driver {

class SourceIndex;

struct DriverOptions {
  /// `matrix` fills the table of policies, `suggest` adds fixes, and `limits.cancel` ends the work soon.
  check::Options check;
  std::string config;             ///< If empty, the nearest .crdt-check.yaml above the file, if there is any.
  bool allowUnknown = false;      ///< `unknown` is a warning, not an error.
  bool warningsAreErrors = false; ///< Of `crdt-vacuous` and `crdt-unreplicated`.
  bool explain = false;           ///< A proof's remark gets notes on what it used.
  check::ExecuteScope execute = check::ExecuteScope::None;
  std::string reproducerDirectory;
  std::string cacheDirectory;
  SourceIndex *project = nullptr; ///< Where the definitions that a file lacks come from. May be null.
};

/// Unsaved text, by absolute path.
using UnsavedFiles = std::map<std::string, std::string>;

struct RunOptions {
  unsigned jobs = 1;
  bool passOver = false;        ///< Files that cannot contain a checked class are not parsed.
  bool parseOnly = false;       ///< Classes are not checked.
  bool isWhole = false;         ///< The run has all the files, so each class of `--config` must be in one.
  bool isWholeDatabase = false; ///< So a class of the nearest config should be in one of the files too.
  bool printIr = false;
  bool printSummaries = false;
  bool listDependencies = false;
  std::string smtDirectory;
  /// If there are any, only the files whose classes may depend on one of these real paths are reported.
  std::set<std::string> changedFiles;
  std::set<ir::Location> onlyClasses; ///< If there are any, the other classes are left out.
  RunObserver observer;
  UnsavedFiles buffers;
  std::shared_ptr<frontend::Preamble> preamble; ///< For a run of one file. May be null.
  RecentChecks *recentChecks = nullptr;         ///< Lasts from run to run. May be null.
};

/// Checks the classes that the files declare or include, and applies NOLINT comments. The work is done in a
/// subprocess, and every failure, a crash too, is one of the report's problems. Once `limits.cancel` is set,
/// the report is incomplete and must be dropped.
RunResult checkFiles(const std::vector<Command> &commands, const DriverOptions &options,
                     const RunOptions &runOptions);

struct DraftedConfig {
  std::string text;
  report::Report report; ///< Holds problems only.
};

/// Drafts a config for the unmarked classes of these files, for `--init`.
DraftedConfig draftConfig(const std::vector<Command> &commands, const DriverOptions &options);

} // namespace crdt::driver
