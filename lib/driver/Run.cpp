// Workers parse files and check classes in any order, each into a slot of its own. The report is then put
// together in the order of the files.
#include "driver/Run.h"

#include "check/Compiled.h"
#include "driver/ConfigFinder.h"
#include "driver/Meanings.h"
#include "driver/Problems.h"
#include "driver/base/Archive.h"
#include "driver/base/FileAccess.h"
#include "driver/base/WorkerPool.h"
#include "driver/cache/Cache.h"
#include "driver/cache/Fingerprint.h"
#include "driver/commands/IncludeScanner.h"
#include "ir/Printer.h"
#include "prove/Prover.h"
#include "report/Describe.h"
#include "report/NoLint.h"
#include "report/Suggestions.h"

#include "llvm/Support/CrashRecoveryContext.h"
#include "llvm/Support/FileSystem.h"

#include <fmt/format.h>

namespace crdt::driver {
namespace {

using Clock = std::chrono::steady_clock;

struct FileWork {
  const Command *command = nullptr;
  const frontend::LoadedConfig *config = nullptr;
  std::optional<report::Diagnostic> fault;
  std::string setting; ///< The file's key in the cache.
  bool preprocessFirst = false;
  ParseSummary parsed;
};

struct ClassWork {
  std::size_t firstFile = 0;
  check::ClassResult result; ///< Kept only while something needs it.
  std::optional<report::ClassReport> report;
  std::optional<report::Diagnostic> fault;
  std::string ir;
  std::vector<std::pair<std::string, std::string>> queries;
};

/// Gives what went wrong, so that one file or class does not take the others with it.
std::optional<std::string> guarded(llvm::function_ref<void()> work) {
  std::optional<std::string> fault;
  llvm::CrashRecoveryContext recovery;
  const bool survived = recovery.RunSafely([&] {
    try {
      work();
    } catch (const std::bad_alloc &) {
      fault = "ran out of memory";
    } catch (const std::exception &error) {
      fault = fmt::format("failed ({})", error.what());
    }
  });
  return survived ? fault : "crashed";
}

std::string asFileName(std::string name) {
  for (char &letter : name)
    if (!llvm::isAlnum(letter) && letter != '-') letter = '_';
  return llvm::StringRef(name).trim('_').take_front(80).str();
}

class Runner {
public:
  Runner(const DriverOptions &options, const RunOptions &runOptions, const UnsavedFiles &buffers)
      : options(options), runOptions(runOptions), buffers(buffers), configs(options.config),
        workers(runOptions.jobs), reproducers(options.reproducerDirectory) {
    const bool needsClasses = options.execute || !options.reproducerDirectory.empty() || runOptions.printIr ||
                              runOptions.printSummaries || runOptions.parseOnly ||
                              !runOptions.smtDirectory.empty();
    if (!options.cacheDirectory.empty() && !needsClasses)
      cache.emplace(options.cacheDirectory, options.check, toBytes(options.allowUnknown, options.explain));
  }

  RunResult run(const std::vector<Command> &commands) && {
    plan(commands);
    workers.finish();
    // The file that a class is compiled from must not depend on which thread came first.
    if (options.execute && !runOptions.parseOnly)
      for (auto &[fingerprint, work] : classes) queueCheck(fingerprint, work);
    workers.finish();
    for (const FileWork &file : files) collectFile(file);
    collectClasses();
    collectUndeclared();
    return std::move(outcome);
  }

private:
  void plan(const std::vector<Command> &commands) {
    const Clock::time_point start = Clock::now();
    std::vector<const frontend::Config *> configOfEach;
    for (const Command &command : commands) {
      files.push_back({&command, &configs.of(command.file), faultOf(command, buffers)});
      configOfEach.push_back(files.back().config->config.get());
    }
    Toolchain toolchain;
    std::vector<ScanResult> scans(commands.size());
    if (runOptions.passOver)
      scans = scanForClasses(commands, configOfEach, toolchain, runOptions.listDependencies);
    for (std::size_t i = 0; i < files.size(); ++i) {
      FileWork &file = files[i];
      if (file.fault || hasError(file.config->problems)) continue;
      if (scans[i].outcome == ScanResult::Outcome::PassOver) {
        file.parsed.filesRead = std::move(scans[i].files);
        ++statistics.passedOver;
        continue;
      }
      // The cache keeps a parse but not a preprocessing, so with a cache it is better to parse.
      file.preprocessFirst = scans[i].outcome == ScanResult::Outcome::Preprocess && !cache;
      if (cache && buffers.empty()) {
        const frontend::Config config = configOfEach[i] ? *configOfEach[i] : frontend::Config();
        file.setting = toBytes(commands[i], config.path, config.text, config.flags,
                               toolchain.searchPath(commands[i], config.flags));
      }
      ++total;
      workers.add([this, i] { workOnFile(i); });
    }
    statistics.files = files.size();
    statistics.scan = Clock::now() - start;
  }

  void workOnFile(std::size_t index) {
    FileWork &file = files[index];
    if (!begin(file.command->file) || (!file.setting.empty() && recall(index))) return;
    if (file.preprocessFirst && passOver(file)) return;
    const Clock::time_point start = Clock::now();
    frontend::Request request = requestFor(*file.command, file.config->config);
    request.buffers = buffers;
    if (options.adjustRequest) options.adjustRequest(request);
    frontend::Translation translation;
    if (const auto fault = guarded([&] { translation = frontend::translate(request); })) {
      file.fault =
          toolError(file.command->file, fmt::format("crdt-check {} while reading this file", *fault));
      return;
    }
    file.parsed = {std::move(translation.problems),    {}, std::move(translation.filesRead),
                   std::move(translation.filesMissed), {}, std::move(translation.configuredClasses),
                   std::move(translation.otherClasses)};
    for (const auto &source : translation.sources) file.parsed.userFiles.push_back(source.first);
    for (const auto &checked : translation.classes)
      file.parsed.classes.push_back({fingerprintOf(*checked), outlineOf(*checked)});
    if (!file.setting.empty() && !hasError(file.parsed.problems) && !isCancelled())
      cache->storeFile(file.setting, file.parsed, translation.sources);
    dropUnneededLists(file.parsed);

    const std::scoped_lock lock(mutex);
    ++statistics.parsed;
    statistics.parse += Clock::now() - start;
    outcome.report.sources.merge(translation.sources);
    for (std::size_t i = 0; i < translation.classes.size(); ++i) {
      const auto [entry, isNew] = classes.try_emplace(file.parsed.classes[i].fingerprint, ClassWork{index});
      ClassWork &work = entry->second;
      work.firstFile = std::min(work.firstFile, index);
      if (!isNew) continue;
      work.result.checked = translation.classes[i];
      if (runOptions.printIr) work.ir = ir::print(*work.result.checked);
      if (runOptions.printSummaries)
        work.ir += prove::Prover(*work.result.checked, options.check.limits, {}).printSummaries();
      if (!runOptions.parseOnly && !options.execute) queueCheck(entry->first, work);
    }
  }

  bool passOver(FileWork &file) {
    const Clock::time_point start = Clock::now();
    ScanResult scan = preprocessForClasses(*file.command, file.config->config.get());
    file.parsed.filesRead = std::move(scan.files);
    dropUnneededLists(file.parsed);
    const std::scoped_lock lock(mutex);
    statistics.scan += Clock::now() - start;
    if (scan.outcome == ScanResult::Outcome::PassOver) ++statistics.passedOver;
    return scan.outcome == ScanResult::Outcome::PassOver;
  }

  /// Takes the file and all its classes from the cache, or nothing.
  bool recall(std::size_t index) {
    const Clock::time_point start = Clock::now();
    std::optional<ParseSummary> parsed = cache->findFile(files[index].setting);
    const std::scoped_lock lock(mutex);
    std::map<std::string, ClassWork> recalled;
    for (std::size_t i = 0; parsed && i < parsed->classes.size(); ++i) {
      const std::string &fingerprint = parsed->classes[i].fingerprint;
      if (!classes.contains(fingerprint) && !(recalled[fingerprint].report = cache->findClass(fingerprint)))
        parsed.reset();
    }
    statistics.cache += Clock::now() - start;
    if (!parsed) return false;
    ++statistics.filesFromCache;
    statistics.classesFromCache += recalled.size();
    classes.merge(recalled);
    for (const std::string &path : options.check.suggest ? parsed->userFiles : std::vector<std::string>())
      if (!outcome.report.sources.contains(path))
        if (auto text = llvm::expectedToOptional(readFile(path)))
          outcome.report.sources[path] = std::make_shared<const std::string>(std::move(*text));
    dropUnneededLists(files[index].parsed = std::move(*parsed));
    return true;
  }

  void dropUnneededLists(ParseSummary &parsed) const {
    parsed.filesMissed = parsed.userFiles = std::vector<std::string>();
    if (!runOptions.listDependencies) parsed.filesRead = std::vector<std::string>();
  }

  /// Classes are checked before further files are parsed, so that few classes wait in memory.
  void queueCheck(const std::string &fingerprint, ClassWork &work) {
    ++total;
    workers.add([this, &fingerprint, &work] { workOnClass(fingerprint, work); }, /*urgent=*/true);
  }

  void workOnClass(const std::string &fingerprint, ClassWork &work) {
    const std::shared_ptr<const ir::Class> checked = work.result.checked;
    if (!begin(checked->name)) return;
    if (cache) work.report = cache->findClass(fingerprint);
    const bool recalled = work.report.has_value();
    const Clock::time_point start = Clock::now();
    if (const auto fault = recalled ? std::nullopt : guarded([&] { decide(work); })) {
      work.fault = toolError("", fmt::format("crdt-check {} while checking '{}'", *fault, checked->name));
      work.fault->location = checked->location;
    }
    // A verdict that the clock cut short might be another on a quieter machine.
    if (cache && !recalled && work.report && Clock::now() - start < options.check.limits.timeForProofs() &&
        !isCancelled())
      cache->storeClass(fingerprint, *work.report);

    const std::scoped_lock lock(mutex);
    ++(recalled ? statistics.classesFromCache : statistics.classesChecked);
    const check::Statistics &spent = work.result.statistics;
    statistics.check.search += spent.search;
    statistics.check.proof += spent.proof;
    statistics.check.solver += spent.solver;
    statistics.check.histories += spent.histories;
    statistics.check.solverQueries += spent.solverQueries;
    if (options.reproducerDirectory.empty()) work.result = {};
  }

  void decide(ClassWork &work) {
    check::Options checkOptions = options.check;
    if (!runOptions.smtDirectory.empty())
      checkOptions.querySink = [&](const std::string &name, const std::string &text) {
        work.queries.emplace_back(name, text);
      };
    work.result = check::checkClass(work.result.checked, checkOptions);
    std::optional<native::ExecuteResult> execution;
    if (options.execute) {
      const Clock::time_point start = Clock::now();
      execution = check::refuteByExecuting(work.result, recipeOf(work), options.check.limits);
      const std::scoped_lock lock(mutex);
      statistics.execute += Clock::now() - start;
    }
    work.report = report::describe(work.result, {options.allowUnknown, options.explain, options.check.suggest,
                                                 execution ? &*execution : nullptr});
  }

  native::BuildRecipe recipeOf(const ClassWork &work) const {
    const FileWork &file = files[work.firstFile];
    native::BuildRecipe recipe{file.command->file, file.command->directory, file.command->arguments};
    if (const auto &config = file.config->config) {
      recipe.command.insert(recipe.command.end() - 1, config->flags.begin(), config->flags.end());
      for (const frontend::Word &source : config->sources) recipe.sources.push_back(source.text);
    }
    return recipe;
  }

  bool isCancelled() const { return options.check.limits.cancel && *options.check.limits.cancel; }

  bool begin(const std::string &name) {
    const std::scoped_lock lock(mutex);
    if (runOptions.progress) runOptions.progress(begun++, total, name);
    return !isCancelled();
  }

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
    outcome.dependencies.insert(file.parsed.filesRead.begin(), file.parsed.filesRead.end());
    const bool failed = file.fault || hasError(file.config->problems) || hasError(file.parsed.problems);
    anyFailed |= failed;
    if (!failed && file.parsed.classes.empty()) outcome.filesWithNoClass.push_back(file.command->file);
  }

  void collectClasses() {
    std::set<std::string> seen;
    std::vector<ClassWork *> ordered;
    std::vector<ClassMeaning> meanings;
    for (std::size_t i = 0; i < files.size(); ++i) {
      for (const auto &[fingerprint, outline] : files[i].parsed.classes) {
        if (!seen.insert(fingerprint).second) continue;
        ClassWork &work = classes.at(fingerprint);
        work.firstFile = i;
        outcome.ir += work.ir;
        if (work.fault) addProblem(outcome.report, *work.fault);
        if (!work.report) continue;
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
    if (!options.reproducerDirectory.empty()) {
      auto paths = reproducers.add(*work.result.checked, check::refutationsIn(work.result), recipeOf(work));
      if (paths)
        report::noteReproducers(told, std::move(*paths));
      else
        addProblem(outcome.report, toolError("", llvm::toString(paths.takeError())));
    }
    if (!runOptions.smtDirectory.empty())
      if (llvm::Error error = writeQueries(work))
        addProblem(outcome.report, toolError("", llvm::toString(std::move(error))));
    report::dropUnsafeFixes(told, outcome.report.sources);
    report::applyNoLint(told.diagnostics, told.location, report::SourceFiles(outcome.report.sources));
    outcome.report.classes.push_back(std::move(told));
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
    if (!runOptions.isWhole || options.config.empty() || files.empty() || anyFailed) return;
    std::set<std::string> configured, others;
    for (const FileWork &file : files) {
      configured.insert(file.parsed.configuredClasses.begin(), file.parsed.configuredClasses.end());
      others.insert(file.parsed.otherClasses.begin(), file.parsed.otherClasses.end());
    }
    addProblems(outcome.report,
                frontend::undeclaredClasses(*files.front().config->config, configured, others));
  }

  const DriverOptions &options;
  const RunOptions &runOptions;
  const UnsavedFiles &buffers;
  ConfigFinder configs;
  WorkerPool workers;
  std::optional<Cache> cache;
  native::ReproducerFolder reproducers;
  std::map<std::string, unsigned> queriesWritten;
  bool anyFailed = false;

  std::vector<FileWork> files;
  std::mutex mutex;                         ///< Guards what follows, but for the content of a ClassWork.
  std::map<std::string, ClassWork> classes; ///< By fingerprint.
  RunResult outcome;
  RunStatistics &statistics = outcome.statistics;
  std::size_t begun = 0;
  std::atomic<std::size_t> total = 0;
};

} // namespace

RunResult checkFiles(const std::vector<Command> &commands, const DriverOptions &options,
                     const RunOptions &runOptions, const UnsavedFiles &buffers) {
  return Runner(options, runOptions, buffers).run(commands);
}

} // namespace crdt::driver
