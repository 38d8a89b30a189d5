// The command: options in, a report out.
#include "CommandLine.h"
#include "Depfile.h"
#include "ProgressLine.h"
#include "driver/Fix.h"
#include "driver/Problems.h"
#include "driver/base/CrashHandlers.h"
#include "driver/base/FileAccess.h"
#include "driver/base/MemoryLimit.h"
#include "driver/base/Subprocess.h"
#include "driver/commands/SourceIndex.h"
#include "lsp/Server.h"
#include "report/Formats.h"
#include "report/Wording.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/raw_ostream.h"

#include <csignal>
#include <cstdlib>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

namespace crdt::command {
namespace {

using Clock = std::chrono::steady_clock;

/// Fixing one instantiation of a template can leave another in need of more.
constexpr unsigned fixRounds = 3;

/// Adds the C++ files that share a database with one of `commands`, and are not yet `seen`.
void addOtherSources(std::vector<driver::Command> &commands, driver::CommandFinder &finder,
                     std::set<std::string> &seen) {
  std::set<std::string> databases;
  for (const driver::Command &command : commands)
    for (const std::string &database : finder.databasesOf(command)) databases.insert(database);
  for (const std::string &database : databases)
    for (const std::string &source : finder.sourcesIn(database))
      if (!source.ends_with(".c") && seen.insert(source).second)
        llvm::append_range(commands, finder.listedIn(database, source));
}

llvm::Expected<std::vector<driver::Command>> commandsOf(const CommandLine &line,
                                                        driver::CommandFinder &database) {
  std::vector<driver::Command> commands;
  if (line.files.empty())
    if (llvm::Error error = database.all().moveInto(commands)) return error;
  std::set<std::string> seen;
  for (const std::string &file : line.files) {
    if (!seen.insert(driver::realPath(file)).second) continue;
    llvm::Expected<std::vector<driver::Command>> found = database.forFile(file);
    if (!found) return found.takeError();
    llvm::append_range(commands, *found);
  }
  if (line.checksAffected) addOtherSources(commands, database, seen);
  return driver::shardOf(std::move(commands), line.shard.index, line.shard.count);
}

std::string repositoryAbove(const std::string &folder) {
  for (llvm::StringRef above = folder; !above.empty(); above = llvm::sys::path::parent_path(above))
    if (llvm::sys::fs::exists(above + "/.git")) return above.str();
  return folder;
}

report::FormatOptions formatOptionsOf(const CommandLine &line, const llvm::raw_ostream &out) {
  report::FormatOptions options{.matrix = line.options.check.matrix, .quiet = line.quiet};
  const std::string here = driver::realPath(".");
  // A build shows our output far from the folder that it ran us in.
  if (!line.isBuildStep) options.paths.base = here;
  for (const std::string &file : line.files) {
    options.paths.given.try_emplace(driver::absolutePath(file), file);
    options.paths.given.try_emplace(driver::realPath(file), file);
  }
  if (line.format == Format::Sarif) options.repository = repositoryAbove(here);
  const bool refused = !llvm::sys::Process::GetEnv("NO_COLOR").value_or("").empty();
  options.colour =
      line.colour == Colour::Always || (line.colour == Colour::Auto && !refused && out.has_colors());
  return options;
}

void writeReport(const CommandLine &line, const report::Report &report, llvm::raw_ostream &out) {
  const report::FormatOptions options = formatOptionsOf(line, out);
  switch (line.format) {
  case Format::Text: return report::writeText(report, options, out);
  case Format::Json: report::writeJson(report, options, out); break;
  case Format::Sarif: report::writeSarif(report, options, out); break;
  case Format::Html: report::writeHtml(report, options, out); break;
  }
  // The page or the data may be going to a file, and the user must still learn why it is incomplete.
  report::writeText({report.problems, {}, report.sources}, formatOptionsOf(line, llvm::errs()), llvm::errs());
}

ExitStatus statusOf(const report::Report &report) {
  if (std::ranges::count(report.problems, report::Severity::Error, &report::Diagnostic::severity))
    return Trouble;
  ExitStatus status = Success;
  for (const report::ClassReport &told : report.classes) {
    for (const report::Diagnostic &diagnostic : told.diagnostics) {
      if (diagnostic.severity != report::Severity::Error) continue;
      if (diagnostic.check != report::checks::unknown) return Refuted;
      status = Undecided;
    }
  }
  return status;
}

void sayIfNoClass(const CommandLine &line, driver::RunResult &run) {
  const auto say = [&](report::Severity severity, const std::string &file, std::string_view where) {
    driver::addProblem(run.report,
                       {std::string(report::checks::tool),
                        severity,
                        {file},
                        fmt::format("no marked class {}: mark one with CRDT_TYPE, or draft a config "
                                    "file with --init",
                                    where)});
  };
  if (!line.files.empty() && !line.isBuildStep && !line.checksAffected)
    for (const std::string &file : run.filesWithNoClass) say(report::Severity::Remark, file, "in this file");
  if (line.files.empty() && line.shard.count == 1 && run.filesWithNoClass.size() == run.statistics.files)
    say(report::Severity::Warning, "", "in any file of the compilation database");
}

void writeStatistics(const driver::RunStatistics &spent, Clock::duration elapsed) {
  const auto row = [](std::string_view name, std::chrono::duration<double, std::milli> time,
                      const std::string &what) {
    llvm::errs() << fmt::format("{:8}{:10.1f} ms  {}\n", name, time.count(), what);
  };
  using report::counted;
  row("scan", spent.scan, fmt::format("{}, {} passed over", counted(spent.files, "file"), spent.passedOver));
  row("cache", spent.cache,
      fmt::format("{} and {} found", counted(spent.filesFromCache, "file"),
                  counted(spent.classesFromCache, "class", "classes")));
  row("parse", spent.parse, counted(spent.parsed, "file") + " parsed");
  row("search", spent.check.search, counted(spent.check.histories, "history", "histories"));
  row("proof", spent.check.proof, counted(spent.classesChecked, "class", "classes") + " checked");
  row("solver", spent.check.solver,
      counted(spent.check.solverQueries, "query", "queries") + ", within the proofs");
  if (spent.execute.count()) row("execute", spent.execute, "compiling and running");
  row("total", elapsed, "by the clock; the rows above add up all threads");
}

driver::RunResult checkAndFix(const CommandLine &line, const std::vector<driver::Command> &commands,
                              const driver::RunOptions &runOptions) {
  driver::RunResult run = driver::checkFiles(commands, line.options, runOptions);
  std::vector<report::Diagnostic> said;
  for (unsigned round = 0; line.task == Task::Fix && round < fixRounds; ++round) {
    const driver::AppliedFixes fixed = driver::applyFixes(run.report, /*failedOnly=*/round > 0);
    llvm::append_range(said, fixed.remarks);
    llvm::append_range(said, fixed.problems);
    if (!fixed.remarks.empty()) run = driver::checkFiles(commands, line.options, runOptions);
    if (fixed.remarks.empty() || !fixed.problems.empty()) break;
  }
  run.report.problems.insert(run.report.problems.begin(), said.begin(), said.end());
  return run;
}

ExitStatus runCheck(const CommandLine &line, const std::vector<driver::Command> &commands,
                    Clock::time_point start) {
  const bool isWatched = !line.quiet && !line.isBuildStep && llvm::errs().is_displayed();
  const bool redraws = isWatched && llvm::sys::Process::GetEnv("TERM") != "dumb";
  driver::RunOptions runOptions = line.run;
  ProgressLine progress(start);
  if (redraws) runOptions.observer.onTick = std::bind_front(&ProgressLine::update, &progress);
  driver::RunResult run = checkAndFix(line, commands, runOptions);
  progress.clear();

  sayIfNoClass(line, run);
  if (!line.depfile.empty())
    if (llvm::Error error = writeDepfile(line.depfile, line.depfileTarget, run.dependencies))
      run.report.problems.push_back(driver::toolError("", llvm::toString(std::move(error))));
  (line.format == Format::Text ? llvm::outs() : llvm::errs()) << run.ir;
  writeReport(line, run.report, llvm::outs());
  llvm::outs().flush();
  if (isWatched && (commands.size() > 1 || line.files.empty() || run.report.classes.size() > 1))
    llvm::errs() << fmt::format("Checked {}, {}.\n", report::counted(commands.size(), "file"),
                                report::summaryOf(run.report));
  if (line.statistics) writeStatistics(run.statistics, Clock::now() - start);
  return statusOf(run.report);
}

ExitStatus runInit(const CommandLine &line, const std::vector<driver::Command> &commands) {
  const driver::DraftedConfig drafted = driver::draftConfig(commands, line.options);
  llvm::outs() << drafted.text;
  writeReport(line, drafted.report, llvm::errs());
  return statusOf(drafted.report);
}

ExitStatus printCommands(const std::vector<driver::Command> &commands) {
  for (const driver::Command &command : commands) {
    llvm::outs() << "cd ";
    llvm::sys::printArg(llvm::outs(), command.directory, /*Quote=*/false);
    llvm::outs() << " &&";
    for (const std::string &argument : command.arguments)
      llvm::sys::printArg(llvm::outs() << ' ', argument, /*Quote=*/false);
    llvm::outs() << (command.fault.empty() ? "" : " false # " + report::printable(command.fault)) << '\n';
  }
  return Success;
}

/// Makes a failed write an error that we report, and not the end of the process.
void prepareOutput() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // The next file to be opened would take the place of a closed stream, and receive what is meant for it.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
}

int runCommand(int argc, const char *const *argv) {
  const Clock::time_point start = Clock::now();
  std::variant<CommandLine, ExitStatus> parsed = parseCommandLine(argc, argv);
  if (const auto *status = std::get_if<ExitStatus>(&parsed)) return *status;
  auto &line = std::get<CommandLine>(parsed);
  if (line.task == Task::Serve || line.task == Task::ServeScript)
    return lsp::serve(line.commands, line.options,
                      line.task == Task::Serve ? lsp::ServerMode::Editor : lsp::ServerMode::Script);

  driver::CommandFinder finder(line.commands);
  driver::SourceIndex project(finder);
  line.options.project = &project;
  llvm::Expected<std::vector<driver::Command>> commands = commandsOf(line, finder);
  if (!commands) {
    writeReport(line, {{driver::toolError("", llvm::toString(commands.takeError()))}},
                line.task == Task::Init ? llvm::errs() : llvm::outs());
    return Trouble;
  }
  if (line.printCommands) return printCommands(*commands);
  return line.task == Task::Init ? runInit(line, *commands) : runCheck(line, *commands, start);
}

} // namespace
} // namespace crdt::command

int main(int argc, char **argv) {
  crdt::command::prepareOutput();
  const crdt::driver::SpareStack spare(crdt::driver::mainStackSize());
  crdt::driver::installCrashHandlers(nullptr);
  crdt::driver::passInterruptionsToSubprocesses();
  int status = crdt::command::runCommand(argc, argv);
  llvm::outs().flush();
  if (const std::error_code error = llvm::outs().error()) {
    if (error != std::errc::broken_pipe) // The reader, such as `head`, has had enough.
      llvm::errs() << "crdt-check: error: cannot write the output: " << error.message() << '\n';
    status = crdt::command::Trouble;
  }
  // LLVM's static destructors would take longer than many a check.
  std::_Exit(status);
}
