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
  bool isWhole = false;   ///< These are all the files, so a class of Options::config must be in one.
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

struct Run {
  report::Report report; ///< The same whatever the number of jobs.
  std::vector<std::string> filesWithNoClass;
  std::set<std::string> dependencies;
  std::string ir;
  RunStatistics statistics;
};

Run checkFiles(const std::vector<Command> &commands, const Options &options, const RunOptions &runOptions,
               const Buffers &buffers = {});

struct DraftedConfig {
  std::string text;
  report::Report report; ///< Holds problems only.
};

/// --init.
DraftedConfig draftConfig(const std::vector<Command> &commands, const Options &options);

} // namespace crdt::driver
