#pragma once

#include "check/Check.h"
#include "native/Execute.h"
#include "report/Report.h"

namespace crdt::report {

struct DescribeOptions {
  bool allowUnknown = false;
  bool explain = false;
  bool suggested = false;                           ///< Suggestions were looked for.
  const native::ExecuteResult *execution = nullptr; ///< Under --execute.
  bool warningsAreErrors = false;
};

/// Words the verdicts. Claims get diagnostics; policies that only the matrix shows do not.
ClassReport describe(const check::ClassResult &result, const DescribeOptions &options);

/// A note for a class whose verdicts depend on the file that includes it.
void noteCompiledIn(ClassReport &report, const std::string &file);
void noteReproducers(ClassReport &report, std::vector<std::string> paths);

} // namespace crdt::report
