#pragma once

#include "check/Check.h"
#include "report/Report.h"

#include <chrono>
#include <functional>
#include <set>

namespace crdt::driver {

struct RunStatistics {
  std::size_t files = 0, passedOver = 0, filesFromCache = 0, parsed = 0;
  std::size_t classesChecked = 0, classesFromCache = 0;
  /// Summed over threads.
  std::chrono::nanoseconds scan{}, cache{}, parse{}, execute{};
  check::Statistics check;
};

struct RunProgress {
  std::size_t begun = 0, total = 0; ///< Files and classes. The total grows as classes are found.
  std::string name;                 ///< Of a file or class that is being worked on, if any is.
};

/// Hears of a run while it goes on, on the thread that waits for it. Either function may be null.
struct RunObserver {
  std::function<void(const RunProgress &)> onTick; ///< Is called many times a second.
  /// Is given each new verdict, before NOLINT comments are applied.
  std::function<void(const report::ClassReport &)> onClass;
};

struct RunResult {
  report::Report report; ///< The same whatever the number of jobs.
  std::vector<std::string> filesWithNoClass;
  std::set<std::string> dependencies;
  std::string ir;
  RunStatistics statistics;
};

} // namespace crdt::driver
