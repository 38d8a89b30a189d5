#include "driver/Collect.h"

#include "check/Compiled.h"
#include "driver/Fix.h"
#include "driver/Meanings.h"
#include "driver/Problems.h"
#include "driver/base/Archive.h"
#include "driver/base/FileAccess.h"
#include "report/Describe.h"
#include "report/NoLint.h"
#include "report/Suggestions.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FileSystem.h"

#include <fmt/format.h>

namespace crdt::driver {
namespace {

std::string asFileName(std::string name) {
  for (char &letter : name)
    if (!llvm::isAlnum(letter) && letter != '-') letter = '_';
  return llvm::StringRef(name).trim('_').take_front(80).str();
}

class Collector {
public:
  Collector(RunWork &work, const DriverOptions &options, const RunOptions &runOptions, RunJournal &journal,
            RunResult &outcome)
      : files(work.files), classes(work.classes), userFiles(work.userFiles), options(options),
        runOptions(runOptions), journal(journal), outcome(outcome), reproducers(options.reproducerDirectory) {
  }

  void collect() {
    for (const FileWork &file : files)
      if (!file.isUnaffected) collectFile(file);
    collectClasses();
    collectUndeclared();
  }

private:
  void collectFile(const FileWork &file) {
    report::Report &report = outcome.report;
    if (const auto &config = file.config->config) {
      if (!report.sources.contains(config->path))
        report.sources[config->path] = std::make_shared<const std::string>(config->text);
      outcome.dependencies.insert(config->path);
    }
    addProblems(report, file.config->problems);
    if (file.fault) addProblem(report, *file.fault);
    addProblems(report, file.parsed.problems);
    std::vector<report::Diagnostic> warnings = file.parsed.warnings;
    report::applyNoLint(warnings, {}, report::SourceFiles(report.sources));
    for (report::Diagnostic &warning : warnings) addProblem(report, std::move(warning));
    outcome.dependencies.insert(file.parsed.filesRead.begin(), file.parsed.filesRead.end());
    const bool failed =
        file.fault || file.crashed || hasError(file.config->problems) || hasError(file.parsed.problems);
    anyFailed |= failed;
    if (!failed && file.parsed.classes.empty()) outcome.filesWithNoClass.push_back(file.command->file);
  }

  void collectClasses() {
    std::set<std::string> seen;
    std::vector<ClassWork *> ordered;
    std::vector<ClassMeaning> meanings;
    for (std::size_t i = 0; i < files.size(); ++i) {
      if (files[i].isUnaffected) continue;
      for (const auto &[fingerprint, outline] : files[i].parsed.classes) {
        if (!seen.insert(fingerprint).second) continue;
        ClassWork &work = classes.at(fingerprint);
        work.firstFile = i;
        outcome.ir += work.ir;
        if (!work.report) continue;
        for (const report::Diagnostic &dispute : work.report->disputes) addProblem(outcome.report, dispute);
        ordered.push_back(&work);
        meanings.push_back({*work.report, outline});
      }
    }
    const std::vector<std::size_t> shown = meaningsToShow(meanings);
    std::map<std::pair<ir::Location, std::string>, unsigned> counts;
    for (const std::size_t i : shown) ++counts[{meanings[i].report.location, meanings[i].report.name}];
    for (const std::size_t i : shown)
      collectClass(*ordered[i], counts[{meanings[i].report.location, meanings[i].report.name}] > 1);
  }

  void collectClass(ClassWork &work, bool hasOtherMeanings) {
    report::ClassReport &told = *work.report;
    if (hasOtherMeanings) report::noteCompiledIn(told, files[work.firstFile].command->file);
    if (!options.reproducerDirectory.empty())
      journal.attempt(
          {RunTask::Stage::Reproduce, toBytes(told.name, told.location), told.name, told.location},
          [&] { writeReproducers(work); });
    if (!runOptions.smtDirectory.empty())
      if (llvm::Error error = writeQueries(work))
        addProblem(outcome.report, toolError("", llvm::toString(std::move(error))));
    dropFixesInSystemHeaders(told, userFiles);
    report::dropUnsafeFixes(told, outcome.report.sources);
    report::applyNoLint(told.diagnostics, told.location, report::SourceFiles(outcome.report.sources));
    outcome.report.classes.push_back(std::move(told));
  }

  void writeReproducers(ClassWork &work) {
    auto made = reproducers.add(*work.result.checked, check::refutationsIn(work.result),
                                recipeOf(files[work.firstFile]));
    if (!made) return addProblem(outcome.report, toolError("", llvm::toString(made.takeError())));
    std::vector<std::string> written;
    for (const auto &[path, text] : *made) {
      if (llvm::Error error = writeFile(path, text))
        addProblem(outcome.report, toolError("", llvm::toString(std::move(error))));
      else
        written.push_back(path);
    }
    report::noteReproducers(*work.report, std::move(written));
  }

  llvm::Error writeQueries(const ClassWork &work) {
    const std::string &folder = runOptions.smtDirectory;
    if (const std::error_code error = llvm::sys::fs::create_directories(folder))
      return failure(fmt::format("cannot create '{}': {}", folder, error.message()));
    const std::string stem = asFileName(work.report->name);
    for (const auto &[name, text] : work.queries)
      if (llvm::Error error = writeFile(
              fmt::format("{}/{}-{:04}-{}.smt2", folder, stem, ++queriesWritten[stem], asFileName(name)),
              text))
        return error;
    return llvm::Error::success();
  }

  void collectUndeclared() {
    const bool isNamed = !options.config.empty();
    if (anyFailed || !(isNamed ? runOptions.isWhole : runOptions.isWholeDatabase)) return;
    struct Declared {
      const frontend::Config *config = nullptr;
      std::set<std::string> configured, others;
    };
    std::map<std::string, Declared> byConfig;
    for (const FileWork &file : files) {
      if (!file.config->config) continue;
      Declared &declared = byConfig[file.config->config->path];
      declared.config = file.config->config.get();
      declared.configured.insert(file.parsed.configuredClasses.begin(), file.parsed.configuredClasses.end());
      declared.others.insert(file.parsed.otherClasses.begin(), file.parsed.otherClasses.end());
    }
    for (const auto &[path, declared] : byConfig) {
      std::vector<frontend::Problem> problems =
          frontend::undeclaredClasses(*declared.config, declared.configured, declared.others);
      // The nearest config may serve other builds too.
      for (frontend::Problem &problem : problems)
        if (!isNamed) problem.severity = frontend::Problem::Severity::Warning;
      addProblems(outcome.report, problems);
    }
  }

  const std::vector<FileWork> &files;
  std::map<std::string, ClassWork> &classes;
  const std::set<std::string> &userFiles;
  const DriverOptions &options;
  const RunOptions &runOptions;
  RunJournal &journal;
  RunResult &outcome;
  native::ReproducerFolder reproducers;
  std::map<std::string, unsigned> queriesWritten;
  bool anyFailed = false;
};

} // namespace

void collectRun(RunWork &work, const DriverOptions &options, const RunOptions &runOptions,
                RunJournal &journal, RunResult &outcome) {
  Collector(work, options, runOptions, journal, outcome).collect();
}

} // namespace crdt::driver
