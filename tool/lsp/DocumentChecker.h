// Checks the editor's documents in a subprocess, so that the server outlives a crash.
#pragma once

#include "driver/Supervisor.h"
#include "lsp/Workspace.h"

namespace crdt::lsp {

/// One thread at a time.
class DocumentChecker {
public:
  DocumentChecker(const driver::CommandOptions &commandOptions, driver::DriverOptions options);

  /// Once `cancelled` is set, the report is incomplete and must be dropped.
  report::Report check(const std::string &path, ReportKind kind, const driver::UnsavedFiles &buffers,
                       const std::atomic<bool> &cancelled);

private:
  driver::RunResult checkInSubprocess(const std::string &bytes, driver::RunJournal &journal);

  // Only the subprocess uses these three, and keeps them from one check to the next.
  driver::CommandFinder commands;
  driver::DriverOptions options;
  std::map<std::string, std::shared_ptr<frontend::Preamble>> preambles; ///< Of open documents, by path.

  driver::Supervisor supervisor;
};

} // namespace crdt::lsp
