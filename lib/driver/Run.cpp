#include "driver/Run.h"

#include "check/Compiled.h"
#include "driver/Collect.h"
#include "driver/ConfigFinder.h"
#include "driver/Linking.h"
#include "driver/Problems.h"
#include "driver/base/Archive.h"
#include "driver/base/FileAccess.h"
#include "driver/base/WorkerPool.h"
#include "driver/cache/Fingerprint.h"
#include "driver/commands/CompilerBranches.h"
#include "driver/commands/IncludeScanner.h"
#include "ir/Printer.h"
#include "report/Describe.h"

#include <fmt/format.h>

namespace crdt::driver {
namespace {

using Clock = std::chrono::steady_clock;

/// All that a parse depends on, but for the files that it reads or misses. Clang drops an include folder that
/// is another by its real path, and then never names it.
std::string settingOf(const Command &command, const frontend::Config &config, const ResolvedFlags &resolved) {
  std::vector<std::string> realFolders;
  for (const std::string &folder : resolved.directories) realFolders.push_back(realPath(folder));
  return toBytes(command, config, resolved.directories, realFolders, resolved.frontEndFlags);
}

/// Warns of what the build compiles and the parse has not seen.
void addWarnings(const FileWork &file, const frontend::Translation &translation, ParseSummary &parsed) {
  const Command &command = *file.command;
  const auto error =
      std::ranges::find(parsed.problems, frontend::Problem::Kind::Compile, &frontend::Problem::kind);
  if (error != parsed.problems.end() && command.isDialect) {
    parsed.warnings.push_back(
        toolWarning({command.file}, "this file may hold a class, and is not checked: it is CUDA, HIP or "
                                    "Objective-C++, and does not compile as C++"));
    parsed.warnings.back().notes.push_back({error->location, error->message});
    parsed.problems.clear();
    return;
  }
  if (hasError(parsed.problems)) return;
  if (!translation.classes.empty())
    for (const std::string &flag : command.ignoredFlags)
      parsed.warnings.push_back(toolWarning(
          {}, fmt::format("Clang cannot follow the flag '{}', so the verdicts are about the code without it",
                          flag)));
  const CompilerBranches branches = findCompilerBranches(command, file.config->config.get(), translation);
  for (const CompilerBranches::Warning &warning : branches.warnings)
    parsed.warnings.push_back(toolWarning(warning.location, warning.message));
  llvm::append_range(parsed.filesRead, branches.filesRead);
}

void markUnaffected(std::vector<FileWork> &files, const std::set<std::string> &changed) {
  std::map<std::string, bool> answers;
  const auto hasChanged = [&](const std::string &path) {
    const auto [answer, isNew] = answers.try_emplace(path);
    return isNew ? answer->second = changed.contains(realPath(path)) : answer->second;
  };
  for (FileWork &file : files)
    file.isUnaffected = !file.crashed && !hasChanged(file.command->file) &&
                        !(file.config->config && hasChanged(file.config->config->path)) &&
                        llvm::none_of(file.parsed.filesRead, hasChanged);
}

class Runner {
public:
  Runner(DriverOptions given, const RunOptions &runOptions, RunJournal &journal)
      : options(std::move(given)), runOptions(runOptions), journal(journal), configs(options.config),
        workers(journal.earlier.needsOneThread ? 1 : runOptions.jobs) {
    options.check.limits.cancel = &journal.cancelled;
    if (options.project) options.project->startRun(runOptions.buffers);
    needsClasses = executes() || !options.reproducerDirectory.empty() || runOptions.printIr ||
                   runOptions.printSummaries || runOptions.parseOnly || !runOptions.smtDirectory.empty();
    if ((!options.cacheDirectory.empty() || runOptions.recentChecks) && !needsClasses)
      cache.emplace(options.cacheDirectory, runOptions.recentChecks, options.check,
                    toBytes(options.allowUnknown, options.warningsAreErrors, options.explain));
  }

  RunResult run(const std::vector<Command> &commands) && {
    plan(commands);
    workers.finish();
    // The file that a class is compiled from must not depend on which thread came first.
    if (executes() && !runOptions.parseOnly)
      for (auto &[fingerprint, work] : classes) queueCheck(fingerprint, work);
    workers.finish();
    if (!runOptions.changedFiles.empty()) markUnaffected(files, runOptions.changedFiles);
    addProblems(outcome.report, configs.warnings());
    collectRun(slots, options, runOptions, journal, outcome);
    return std::move(outcome);
  }

private:
  void plan(const std::vector<Command> &commands) {
    const Clock::time_point start = Clock::now();
    std::vector<const frontend::Config *> configOfEach;
    for (const Command &command : commands) {
      files.push_back({&command, &configs.of(command.file), faultOf(command, runOptions.buffers)});
      configOfEach.push_back(files.back().config->config.get());
    }
    Toolchain toolchain;
    std::vector<ScanResult> scans(commands.size());
    if (runOptions.passOver)
      journal.attempt({RunTask::Stage::Scan}, [&] {
        scans = scanForClasses(commands, configOfEach, toolchain, runOptions.listDependencies);
      });
    for (std::size_t i = 0; i < files.size(); ++i) {
      FileWork &file = files[i];
      if (file.fault || hasError(file.config->problems)) continue;
      noteFlags(file, toolchain);
      if (scans[i].outcome == ScanResult::Outcome::PassOver) {
        file.parsed.filesRead = std::move(scans[i].files);
        ++statistics.passedOver;
        continue;
      }
      // The cache keeps a parse but not a preprocessing, so with a cache it is better to parse.
      file.preprocessFirst = scans[i].outcome == ScanResult::Outcome::Preprocess && !cache;
      ++total;
      workers.add([this, i] { workOnFile(i); });
    }
    statistics.files = files.size();
    statistics.scan = Clock::now() - start;
  }

  void noteFlags(FileWork &file, Toolchain &toolchain) {
    const bool isCached = cache && !options.cacheDirectory.empty() && runOptions.buffers.empty();
    if (!isCached && !runOptions.listDependencies) return;
    static const frontend::Config noConfig;
    const frontend::Config &config = file.config->config ? *file.config->config : noConfig;
    const ResolvedFlags resolved = toolchain.resolve(*file.command, config.flags);
    if (isCached) file.setting = settingOf(*file.command, config, resolved);
    outcome.dependencies.insert(file.command->flagFiles.begin(), file.command->flagFiles.end());
    outcome.dependencies.insert(resolved.driverFiles.begin(), resolved.driverFiles.end());
  }

  void workOnFile(std::size_t index) {
    FileWork &file = files[index];
    const Command &command = *file.command;
    if (!begin()) return;
    FileLinking linking(options.project, command);
    if (!file.setting.empty()) file.setting += linking.setting(file.config->config.get());
    if (recall(index, linking)) return;
    const auto read = [&] {
      if (!file.preprocessFirst || !passOver(file)) parse(index, linking);
    };
    if (!journal.attempt(
            {RunTask::Stage::Parse, std::to_string(index), "", {command.file}, command.directory}, read))
      file.crashed = true;
    if (file.crashed || isCancelled()) return;
    journal.record({.files = {{index, file.parsed}}});
  }

  frontend::Translation translate(FileWork &file, FileLinking &linking) {
    frontend::Request request = requestFor(*file.command, file.config->config);
    request.buffers = runOptions.buffers;
    request.preamble = runOptions.preamble;
    if (!runOptions.onlyClasses.empty())
      request.wanted = [&](const std::string &, const ir::Location &location) {
        return runOptions.onlyClasses.contains(location);
      };
    request.linksForRunning = executes() || !options.reproducerDirectory.empty();
    linking.prepare(request, files.size() > 1 && !request.linksForRunning ? &linkedClasses : nullptr);
    request.guardClass = [&](const std::string &name, const ir::Location &location,
                             const std::function<void()> &work) {
      if (!journal.attempt(
              {RunTask::Stage::Lower, toBytes(name, location), name, location, request.directory}, work))
        file.crashed = true;
    };
    return frontend::translate(request);
  }

  void parse(std::size_t index, FileLinking &linking) {
    FileWork &file = files[index];
    const Clock::time_point start = Clock::now();
    frontend::Translation translation = translate(file, linking);
    file.linked = std::move(translation.linked);
    file.standard = std::move(translation.standard);
    file.parsed = {.problems = std::move(translation.problems),
                   .filesRead = std::move(translation.filesRead),
                   .filesMissed = std::move(translation.filesMissed),
                   .configuredClasses = std::move(translation.configuredClasses),
                   .otherClasses = std::move(translation.otherClasses)};
    for (const auto &[path, text] : translation.sources)
      if (!translation.systemSources.contains(path)) file.parsed.userFiles.push_back(path);
    const bool isSound = !hasError(file.parsed.problems) && !file.crashed;
    addWarnings(file, translation, file.parsed);
    linking.summarise(translation, file.parsed);
    if (!file.setting.empty() && isSound && !isCancelled())
      cache->storeFile(file.setting, file.parsed, translation.sources);

    const std::scoped_lock lock(mutex);
    ++statistics.parsed;
    statistics.parse += Clock::now() - start;
    outcome.report.sources.merge(translation.sources);
    if (isSound) linking.share(translation, file.parsed, linkedClasses);
    keepNeededLists(file.parsed, linking);
    for (std::size_t i = 0; i < translation.classes.size(); ++i) {
      const auto [entry, isNew] = classes.try_emplace(file.parsed.classes[i].fingerprint, ClassWork{index});
      ClassWork &work = entry->second;
      work.firstFile = std::min(work.firstFile, index);
      if (!isNew || !translation.classes[i]) continue;
      work.result.checked = translation.classes[i];
      if (runOptions.printIr) work.ir = ir::print(*work.result.checked);
      if (runOptions.printSummaries)
        work.ir += prove::Prover(*work.result.checked, options.check.limits, {}).printSummaries();
      if (!runOptions.parseOnly && !executes()) queueCheck(entry->first, work);
    }
  }

  bool passOver(FileWork &file) {
    const Clock::time_point start = Clock::now();
    ScanResult scan = preprocessForClasses(*file.command, file.config->config.get());
    if (runOptions.listDependencies) file.parsed.filesRead = std::move(scan.files);
    const std::scoped_lock lock(mutex);
    statistics.scan += Clock::now() - start;
    if (scan.outcome == ScanResult::Outcome::PassOver) ++statistics.passedOver;
    return scan.outcome == ScanResult::Outcome::PassOver;
  }

  std::optional<ParseSummary> findFile(std::size_t index, FileLinking &linking) {
    if (needsClasses || !runOptions.buffers.empty()) return std::nullopt;
    const auto &earlier = journal.earlier.finished.files;
    if (const auto found = earlier.find(index); found != earlier.end()) return found->second;
    std::optional<ParseSummary> cached = cache ? cache->findFile(files[index].setting) : std::nullopt;
    return cached && linking.stillHolds(*cached) ? std::move(cached) : std::nullopt;
  }

  std::optional<report::ClassReport> findClass(const std::string &fingerprint) const {
    const auto &earlier = journal.earlier.finished.classes;
    if (const auto found = earlier.find(fingerprint); found != earlier.end() && !needsClasses)
      return found->second;
    return cache ? cache->findClass(fingerprint) : std::nullopt;
  }

  /// Takes the file and all its classes from an earlier attempt or the cache, or else takes nothing.
  bool recall(std::size_t index, FileLinking &linking) {
    const Clock::time_point start = Clock::now();
    std::optional<ParseSummary> parsed = findFile(index, linking);
    const std::scoped_lock lock(mutex);
    std::map<std::string, ClassWork> recalled;
    for (std::size_t i = 0; parsed && i < parsed->classes.size(); ++i) {
      const std::string &fingerprint = parsed->classes[i].fingerprint;
      if (classes.contains(fingerprint)) continue;
      if (!(recalled[fingerprint].report = findClass(fingerprint)) &&
          !journal.earlier.crashed.contains({RunTask::Stage::Check, fingerprint}))
        parsed.reset();
    }
    statistics.cache += Clock::now() - start;
    if (!parsed) return false;
    ++statistics.filesFromCache;
    statistics.classesFromCache += recalled.size();
    classes.merge(recalled);
    keepNeededLists(files[index].parsed = std::move(*parsed), linking);
    for (const std::string &path : files[index].parsed.userFiles)
      if (!outcome.report.sources.contains(path))
        if (auto text = llvm::expectedToOptional(readFile(path)))
          outcome.report.sources[path] = std::make_shared<const std::string>(std::move(*text));
    return true;
  }

  /// The lists of files are long, and a run may have thousands of them. The caller holds the lock.
  void keepNeededLists(ParseSummary &parsed, const FileLinking &linking) {
    outcome.dependencies.insert(linking.consulted().begin(), linking.consulted().end());
    parsed.lookups.clear();
    parsed.filesMissed = std::vector<std::string>();
    if (!runOptions.listDependencies && runOptions.changedFiles.empty())
      parsed.filesRead = std::vector<std::string>();
    if (!options.check.suggest) parsed.userFiles = std::vector<std::string>();
    slots.userFiles.insert(parsed.userFiles.begin(), parsed.userFiles.end());
  }

  /// Classes are checked before further files are parsed, so that few classes wait in memory.
  void queueCheck(const std::string &fingerprint, ClassWork &work) {
    ++total;
    workers.add([this, &fingerprint, &work] { workOnClass(fingerprint, work); }, /*urgent=*/true);
  }

  void workOnClass(const std::string &fingerprint, ClassWork &work) {
    const std::shared_ptr<const ir::Class> checked = work.result.checked;
    if (!begin()) return;
    work.report = findClass(fingerprint);
    bool recalled = work.report.has_value();
    const RunTask task{RunTask::Stage::Check, fingerprint, checked->name, checked->location};
    if (!recalled)
      journal.attempt(task, [&] {
        if (cache)
          recalled = !decideUnlessMoved(task, work);
        else
          decide(task, work, nullptr);
        if (!isCancelled()) journal.record({.classes = {{fingerprint, *work.report}}});
      });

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

  /// False if the class has only moved since its last check, whose report then serves.
  bool decideUnlessMoved(const RunTask &task, ClassWork &work) {
    const std::shared_ptr<const ir::Class> checked = work.result.checked;
    const ClassShape shape(*checked);
    LastCheck last = cache->findLastCheck(*checked);
    if (last.report && last.shape == shape.fingerprint) work.report = shape.withLines(*last.report);
    if (work.report) {
      cache->storeClass(task.key, *work.report);
      return false;
    }
    const Clock::time_point start = Clock::now();
    prove::DeadEnds deadEnds(std::move(last.deadEnds));
    decide(task, work, &deadEnds);
    // A verdict that the clock or an error of the solver cut short might be another in the next run.
    if (isCancelled() || Clock::now() - start >= options.check.limits.timeForProofs() ||
        work.result.statistics.solverFailed)
      return true;
    cache->storeClass(task.key, *work.report);
    cache->storeLastCheck(*checked, {shape.fingerprint, shape.withoutLines(*work.report), deadEnds.notes()});
    return true;
  }

  void decide(const RunTask &task, ClassWork &work, prove::DeadEnds *deadEnds) {
    prove::Aids aids{deadEnds};
    // How many queries a proof makes before the search ends it depends on timing.
    if (runOptions.smtDirectory.empty())
      aids.startAside = [&](std::function<void()> job) {
        return workers.startAside([&, job = std::move(job)] { journal.attempt(task, job); });
      };
    check::Options checkOptions = options.check;
    if (!runOptions.smtDirectory.empty())
      checkOptions.querySink = [&](const std::string &name, const std::string &text) {
        work.queries.emplace_back(name, text);
      };
    work.result = check::checkClass(work.result.checked, checkOptions, aids);
    std::optional<native::ExecuteResult> execution;
    if (executes()) {
      const Clock::time_point start = Clock::now();
      execution = check::checkByExecuting(work.result, options.execute, recipeOf(files[work.firstFile]),
                                          options.check.limits);
      const std::scoped_lock lock(mutex);
      statistics.execute += Clock::now() - start;
    }
    work.report =
        report::describe(work.result, {options.allowUnknown, options.explain, options.check.suggest,
                                       execution ? &*execution : nullptr, options.warningsAreErrors});
  }

  bool executes() const { return options.execute != check::ExecuteScope::None; }
  bool isCancelled() const { return journal.cancelled; }

  bool begin() {
    const std::scoped_lock lock(mutex);
    if (runOptions.observer.onTick) journal.noteProgress(++begun, total);
    return !isCancelled();
  }

  DriverOptions options;
  const RunOptions &runOptions;
  RunJournal &journal;
  ConfigFinder configs;
  WorkerPool workers;
  bool needsClasses = false; ///< A report alone does not serve, so nothing is recalled.
  std::optional<Cache> cache;
  LinkedClasses linkedClasses;

  std::mutex mutex; ///< Guards what follows, but for the content of a FileWork or a ClassWork.
  RunWork slots;
  std::vector<FileWork> &files = slots.files;
  std::map<std::string, ClassWork> &classes = slots.classes;
  RunResult outcome;
  RunStatistics &statistics = outcome.statistics;
  std::size_t begun = 0;
  std::atomic<std::size_t> total = 0;
};

} // namespace

RunResult attemptRun(const std::vector<Command> &commands, const DriverOptions &options,
                     const RunOptions &runOptions, RunJournal &journal) {
  return Runner(options, runOptions, journal).run(commands);
}

} // namespace crdt::driver
