#include "driver/Problems.h"

#include "driver/base/FileAccess.h"
#include "report/NoLint.h"

#include "llvm/Support/FileSystem.h"

#include <algorithm>

namespace crdt::driver {
namespace {

std::string_view checkNameOf(frontend::Problem::Kind kind) {
  switch (kind) {
  case frontend::Problem::Kind::Compile: return report::checks::compile;
  case frontend::Problem::Kind::Annotation: return report::checks::annotation;
  case frontend::Problem::Kind::Config: return report::checks::config;
  case frontend::Problem::Kind::Internal: break;
  }
  return report::checks::tool;
}

} // namespace

report::Diagnostic toolError(const std::string &file, std::string message) {
  return {std::string(report::checks::tool), report::Severity::Error, {file}, std::move(message)};
}

report::Diagnostic toolWarning(ir::Location location, std::string message) {
  return {std::string(report::checks::tool), report::Severity::Warning, std::move(location),
          std::move(message)};
}

std::optional<report::Diagnostic> faultOf(const Command &command, const UnsavedFiles &buffers) {
  if (!command.fault.empty()) return toolError(command.file, command.fault);
  if (llvm::sys::fs::is_directory(command.file))
    return toolError(command.file, "this is a folder: name its files, or give a build folder with -p");
  if (!buffers.contains(command.file) && !llvm::sys::fs::exists(command.file))
    return toolError(command.file, "no such file or directory");
  return std::nullopt;
}

void addProblem(report::Report &report, report::Diagnostic problem) {
  // A header's fault is the same one, whichever file includes it.
  if (std::ranges::none_of(report.problems, [&](const report::Diagnostic &known) {
        return known.location == problem.location && known.message == problem.message;
      }))
    report.problems.push_back(std::move(problem));
}

void addProblems(report::Report &report, const std::vector<frontend::Problem> &problems) {
  using frontend::Problem;
  const report::SourceFiles files(report.sources);
  for (auto next = problems.begin(); next != problems.end();) {
    const Problem &problem = *next++;
    const std::string_view check = checkNameOf(problem.kind);
    const bool isError = problem.severity == Problem::Severity::Error;
    std::vector<report::Diagnostic> kept{{std::string(check),
                                          isError ? report::Severity::Error : report::Severity::Warning,
                                          problem.location, problem.message}};
    for (; next != problems.end() && next->severity == Problem::Severity::Note; ++next)
      kept.front().notes.push_back({next->location, next->message});
    if (problem.kind == Problem::Kind::Annotation || !isError)
      report::applyNoLint(kept, problem.owner, files);
    if (!kept.empty()) addProblem(report, std::move(kept.front()));
  }
}

bool hasError(const std::vector<frontend::Problem> &problems) {
  return std::ranges::count(problems, frontend::Problem::Severity::Error, &frontend::Problem::severity) > 0;
}

} // namespace crdt::driver
