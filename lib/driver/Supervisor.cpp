#include "driver/Supervisor.h"

#include "driver/Problems.h"
#include "driver/base/Archive.h"
#include "driver/base/CrashHandlers.h"
#include "driver/base/FileAccess.h"
#include "driver/base/MemoryLimit.h"
#include "report/NoLint.h"

#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

#include <algorithm>
#include <fmt/format.h>

namespace crdt::driver {
namespace {

struct AttemptRequest {
  std::string request;
  EarlierAttempts earlier;
};

struct JournalEntry {
  enum class Kind : std::uint8_t { TaskBegun, TaskEnded, WorkFinished, Progress };
  Kind kind = Kind::TaskBegun;
  std::uintptr_t thread = 0;
  RunTask task;
  FinishedWork finished;
  RunProgress progress;
};

/// The tasks that each thread has begun and not ended, the innermost last. Idle threads are left out.
using TasksByThread = std::map<std::uintptr_t, std::vector<RunTask>>;

void follow(JournalEntry entry, TasksByThread &running, FinishedWork &finished, RunProgress &progress) {
  switch (entry.kind) {
  case JournalEntry::Kind::TaskBegun: running[entry.thread].push_back(std::move(entry.task)); break;
  case JournalEntry::Kind::TaskEnded:
    running.at(entry.thread).pop_back();
    if (running.at(entry.thread).empty()) running.erase(entry.thread);
    break;
  case JournalEntry::Kind::WorkFinished:
    finished.files.merge(entry.finished.files);
    finished.classes.merge(entry.finished.classes);
    break;
  case JournalEntry::Kind::Progress: progress = entry.progress; break;
  }
  progress.name.clear();
  if (running.empty()) return;
  const RunTask &task = running.begin()->second.back();
  progress.name =
      task.className.empty() ? llvm::sys::path::filename(task.location.file).str() : task.className;
}

/// The thread that finds memory gone need not be the one that took it.
const RunTask *taskToBlame(const Crash &crash, const TasksByThread &running) {
  if (const auto own = running.find(crash.thread); own != running.end() && !crash.outOfMemory)
    return &own->second.back();
  return running.size() == 1 ? &running.begin()->second.back() : nullptr;
}

std::string activityOf(const RunTask &task) {
  switch (task.stage) {
  case RunTask::Stage::Scan: return "looking for the files that may hold a class";
  case RunTask::Stage::Parse: return fmt::format("parsing '{}'", task.location.file);
  case RunTask::Stage::Lower: return fmt::format("reading '{}'", task.className);
  case RunTask::Stage::Check: return fmt::format("checking '{}'", task.className);
  case RunTask::Stage::Reproduce: return fmt::format("writing a reproducer for '{}'", task.className);
  }
  return "";
}

/// Clang writes `FILE:LINE:COLUMN: activity`, with a place of spelling before the activity within a macro.
std::optional<report::Note> noteOfTraceLine(llvm::StringRef line, const std::string &directory) {
  llvm::SmallVector<llvm::StringRef> parts;
  report::Note note;
  if (!llvm::Regex("^([^<]+):([0-9]+):([0-9]+)( <[^>]*>)?: (.*)$").match(line, &parts) ||
      parts[2].getAsInteger(10, note.location.line) || parts[3].getAsInteger(10, note.location.column))
    return std::nullopt;
  note.location.file = realPath(absolutePath(parts[1], directory));
  note.message = parts[5];
  return note;
}

} // namespace

report::Diagnostic describeCrash(const Crash &crash, const RunTask *task) {
  report::Diagnostic problem =
      toolError("", fmt::format("crdt-check {} {}", crash.cause,
                                task ? "while " + activityOf(*task) : "and could not go on"));
  if (task) problem.location = task->location;
  for (const std::string &line : crash.trace)
    if (std::optional<report::Note> note = noteOfTraceLine(line, task ? task->directory : ""))
      problem.notes.push_back(std::move(*note));
  // The outermost place is the parser's own. One in another file may be hidden from the user, as a library's
  // is.
  if (problem.location.line == 0 && !problem.notes.empty() &&
      (!task || problem.notes.back().location.file == realPath(task->location.file)))
    problem.location = problem.notes.back().location;
  if (const std::optional<std::uint64_t> limit = memoryLimit())
    problem.notes.push_back({{}, fmt::format("ulimit allows it {} MB of memory: try more", *limit >> 20U)});
  return problem;
}

bool RunJournal::attempt(const RunTask &task, llvm::function_ref<void()> work) {
  if (earlier.crashed.contains(task)) return false;
  parent.notify(toBytes(JournalEntry{JournalEntry::Kind::TaskBegun, currentThread(), task}));
  errno = 0; // A crash handler takes ENOMEM for the cause.
  work();
  parent.notify(toBytes(JournalEntry{JournalEntry::Kind::TaskEnded, currentThread()}));
  return true;
}

void RunJournal::record(const FinishedWork &finished) {
  parent.notify(toBytes(JournalEntry{.kind = JournalEntry::Kind::WorkFinished, .finished = finished}));
}

void RunJournal::noteProgress(std::size_t begun, std::size_t total) {
  parent.notify(toBytes(JournalEntry{.kind = JournalEntry::Kind::Progress, .progress = {begun, total}}));
}

Supervisor::Supervisor(Attempt attempt)
    : subprocess([attempt = std::move(attempt)](const std::string &bytes, ParentProcess &parent) {
        AttemptRequest asked = fromBytes<AttemptRequest>(bytes).value();
        RunJournal journal(parent, std::move(asked.earlier));
        return toBytes(attempt(asked.request, journal));
      }) {}

RunResult Supervisor::run(const std::string &request, const std::atomic<bool> *cancel,
                          const RunObserver &observer) {
  AttemptRequest asked{request};
  EarlierAttempts &earlier = asked.earlier;
  std::vector<report::Diagnostic> crashes;
  RunResult result;
  while (!cancel || !*cancel) {
    TasksByThread running;
    RunProgress progress;
    const auto onNotice = [&](const std::string &bytes) {
      std::optional<JournalEntry> entry = fromBytes<JournalEntry>(bytes);
      if (!entry) return;
      if (observer.onClass)
        for (const auto &[fingerprint, told] : entry->finished.classes) observer.onClass(told);
      follow(std::move(*entry), running, earlier.finished, progress);
    };
    const auto tick = [&] { observer.onTick(progress); };
    const std::variant<std::string, Crash> answer = subprocess.call(
        toBytes(asked), onNotice, cancel, observer.onTick ? tick : llvm::function_ref<void()>());
    if (const auto *bytes = std::get_if<std::string>(&answer)) {
      result = fromBytes<RunResult>(*bytes).value_or(
          RunResult{{{describeCrash({"failed (its results are damaged)"}, nullptr)}}});
      break;
    }
    const auto &crash = std::get<Crash>(answer);
    const RunTask *blamed = taskToBlame(crash, running);
    if (!blamed && !running.empty() && !std::exchange(earlier.needsOneThread, true)) {
      crashes.push_back(
          toolWarning({}, fmt::format("crdt-check {} and went on with one thread", crash.cause)));
      continue;
    }
    crashes.push_back(describeCrash(crash, blamed));
    if (blamed && earlier.crashed.insert(*blamed).second) continue;
    // Nothing more can be checked, but the verdicts that were reached still hold.
    for (auto &[fingerprint, told] : earlier.finished.classes) {
      report::applyNoLint(told.diagnostics, told.location, report::SourceFiles(result.report.sources));
      result.report.classes.push_back(std::move(told));
    }
    break;
  }
  std::ranges::sort(crashes);
  for (report::Diagnostic &crash : crashes) addProblem(result.report, std::move(crash));
  return result;
}

} // namespace crdt::driver
