// Many files at once, as the command checks them.
#pragma once

#include "driver/Driver.h"

#include <chrono>
#include <set>

namespace crdt::driver {

struct RunOptions {
  unsigned jobs = 1;
  bool passOver = false;  ///< Files that cannot contain a checked class are not parsed.
  bool parseOnly = false; ///< Classes are not checked.
  bool isWhole = false;   ///< The run has all the files, so each class of `--config` must be in one.
  bool printIr = false;
  bool printSummaries = false;
  bool listDependencies = false;
  std::string smtDirectory;
  /// Hears of each file and class as work on it starts, on one thread at a time.
  std::function<void(std::size_t done, std::size_t total, const std::string &name)> progress;
};

struct RunStatistics {
  std::size_t files = 0, passedOver = 0, filesFromCache = 0, parsed = 0;
  std::size_t classesChecked = 0, classesFromCache = 0;
  /// Summed over threads.
  std::chrono::nanoseconds scan{}, cache{}, parse{}, execute{};
  check::Statistics check;
};

struct RunResult {
  report::Report report; ///< The same whatever the number of jobs.
  std::vector<std::string> filesWithNoClass;
  std::set<std::string> dependencies;
  std::string ir;
  RunStatistics statistics;
};

RunResult checkFiles(const std::vector<Command> &commands, const DriverOptions &options,
                     const RunOptions &runOptions, const UnsavedFiles &buffers = {});

struct DraftedConfig {
  std::string text;
  report::Report report; ///< Holds problems only.
};

/// Drafts a config for the unmarked classes of these files, for `--init`.
DraftedConfig draftConfig(const std::vector<Command> &commands, const DriverOptions &options);

} // namespace crdt::driver
