#include "lsp/DocumentChecker.h"

#include "driver/Problems.h"
#include "driver/Run.h"
#include "driver/base/Archive.h"
#include "lsp/Protocol.h"
#include "report/NoLint.h"

namespace crdt::lsp {
namespace {

using Clock = std::chrono::steady_clock;

/// Most checks end within this time of their first verdict, and the editor is then told once.
constexpr std::chrono::milliseconds patienceForTheRest{250};
/// A class that is slow to prove leaves the other threads to the classes after it.
constexpr unsigned classesAtOnce = 4;

bool isRefutation(const report::Diagnostic &diagnostic) {
  return diagnostic.severity == report::Severity::Error && diagnostic.check != report::checks::unknown;
}

report::Report reportSoFar(const std::vector<report::ClassReport> &classes,
                           const driver::UnsavedFiles &buffers) {
  report::Report report{.classes = classes};
  for (const auto &[path, text] : buffers)
    report.sources[canonicalPath(path)] = std::make_shared<std::string>(text);
  const report::SourceFiles files(report.sources);
  for (report::ClassReport &told : report.classes) {
    report::applyNoLint(told.diagnostics, told.location, files);
    for (const report::Diagnostic &diagnostic : told.diagnostics)
      report.sources.try_emplace(diagnostic.location.file,
                                 std::make_shared<std::string>(files.text(diagnostic.location.file)));
  }
  return report;
}

struct DocumentCheck {
  std::string path;
  ReportScope scope;
  driver::UnsavedFiles buffers;
};

} // namespace

DocumentChecker::DocumentChecker(const driver::CommandOptions &commandOptions, driver::DriverOptions options)
    : commands(commandOptions), options(std::move(options)),
      supervisor(std::bind_front(&DocumentChecker::checkInSubprocess, this)) {}

report::Report DocumentChecker::check(const std::string &path, const ReportScope &scope,
                                      const driver::UnsavedFiles &buffers, const std::atomic<bool> &cancelled,
                                      const ShowSoFar &showSoFar) {
  std::vector<report::ClassReport> classes;
  std::optional<Clock::time_point> due;
  driver::RunObserver observer;
  if (showSoFar) {
    observer.onClass = [&](const report::ClassReport &told) {
      classes.push_back(told);
      if (!due && std::ranges::any_of(told.diagnostics, isRefutation))
        due = Clock::now() + patienceForTheRest;
    };
    observer.onTick = [&](const driver::RunProgress &progress) {
      if (!due || Clock::now() < *due || progress.name.empty()) return;
      due.reset();
      showSoFar(reportSoFar(classes, buffers));
    };
  }
  return supervisor.run(driver::toBytes(DocumentCheck{path, scope, buffers}), &cancelled, observer).report;
}

driver::RunResult DocumentChecker::checkInSubprocess(const std::string &bytes, driver::RunJournal &journal) {
  const DocumentCheck asked = driver::fromBytes<DocumentCheck>(bytes).value();
  llvm::Expected<std::vector<driver::Command>> found = commands.forFile(asked.path);
  if (!found) return {{.problems = {driver::toolError(asked.path, llvm::toString(found.takeError()))}}};

  std::erase_if(preambles, [&](const auto &preamble) { return !asked.buffers.contains(preamble.first); });
  std::shared_ptr<frontend::Preamble> &preamble = preambles[asked.path];
  if (!preamble) preamble = frontend::makePreamble();
  options.project = &project;
  options.check.matrix = asked.scope.kind == ReportKind::Table;
  options.check.suggest = asked.scope.kind == ReportKind::Fixes;
  return driver::attemptRun({found->front()}, options,
                            {.jobs = classesAtOnce,
                             .onlyClasses = asked.scope.classes,
                             .buffers = asked.buffers,
                             .preamble = preamble,
                             .recentChecks = &recentChecks},
                            journal);
}

} // namespace crdt::lsp
