#pragma once

#include "check/Check.h"
#include "report/Report.h"

#include <chrono>
#include <set>

namespace crdt::driver {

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

} // namespace crdt::driver
