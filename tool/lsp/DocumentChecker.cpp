#include "lsp/DocumentChecker.h"

#include "driver/Problems.h"
#include "driver/Run.h"
#include "driver/base/Archive.h"

namespace crdt::lsp {
namespace {

struct DocumentCheck {
  std::string path;
  ReportKind kind = ReportKind::Diagnostics;
  driver::UnsavedFiles buffers;
};

} // namespace

DocumentChecker::DocumentChecker(const driver::CommandOptions &commandOptions, driver::DriverOptions options)
    : commands(commandOptions), options(std::move(options)),
      supervisor(std::bind_front(&DocumentChecker::checkInSubprocess, this)) {}

report::Report DocumentChecker::check(const std::string &path, ReportKind kind,
                                      const driver::UnsavedFiles &buffers,
                                      const std::atomic<bool> &cancelled) {
  return supervisor.run(driver::toBytes(DocumentCheck{path, kind, buffers}), &cancelled).report;
}

driver::RunResult DocumentChecker::checkInSubprocess(const std::string &bytes, driver::RunJournal &journal) {
  const DocumentCheck asked = driver::fromBytes<DocumentCheck>(bytes).value();
  llvm::Expected<std::vector<driver::Command>> found = commands.forFile(asked.path);
  if (!found) return {{.problems = {driver::toolError(asked.path, llvm::toString(found.takeError()))}}};

  std::erase_if(preambles, [&](const auto &preamble) { return !asked.buffers.contains(preamble.first); });
  std::shared_ptr<frontend::Preamble> &preamble = preambles[asked.path];
  if (!preamble) preamble = frontend::makePreamble();
  options.check.matrix = asked.kind == ReportKind::Table;
  options.check.suggest = asked.kind == ReportKind::Fixes;
  return driver::attemptRun({found->front()}, options, {.buffers = asked.buffers, .preamble = preamble},
                            journal);
}

} // namespace crdt::lsp
