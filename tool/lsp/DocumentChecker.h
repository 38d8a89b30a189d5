// Checks the editor's documents in a subprocess, so that the server outlives a crash.
#pragma once

#include "driver/Supervisor.h"
#include "driver/commands/SourceIndex.h"
#include "lsp/Workspace.h"

namespace crdt::lsp {

/// One thread at a time.
class DocumentChecker {
public:
  DocumentChecker(const driver::CommandOptions &commandOptions, driver::DriverOptions options);

  using ShowSoFar = std::function<void(report::Report)>;

  /// Once `cancelled` is set, the report is incomplete and must be dropped. While other classes keep a
  /// refuted one waiting, `showSoFar`, which may be null, is given the verdicts that have been reached.
  report::Report check(const std::string &path, const ReportScope &scope, const driver::UnsavedFiles &buffers,
                       const std::atomic<bool> &cancelled, const ShowSoFar &showSoFar);

private:
  driver::RunResult checkInSubprocess(const std::string &bytes, driver::RunJournal &journal);

  // Only the subprocess uses these five, and keeps them from one check to the next.
  driver::CommandFinder commands;
  driver::SourceIndex project{commands};
  driver::DriverOptions options;
  std::map<std::string, std::shared_ptr<frontend::Preamble>> preambles; ///< Of open documents, by path.
  driver::RecentChecks recentChecks;

  driver::Supervisor supervisor;
};

} // namespace crdt::lsp
