// A run takes place in a subprocess, which tells its supervisor what each thread works on and what is done.
// After a crash the supervisor blames a task, and a new subprocess does what is left, without that task. So
// no verdict comes from a process that has crashed before it, and a run with no crash costs one `fork`.
#pragma once

#include "driver/RunResult.h"
#include "driver/base/Subprocess.h"
#include "driver/cache/Cache.h"

#include <map>
#include <set>

namespace crdt::driver {

/// The unit of work that a crash is blamed on.
struct RunTask {
  enum class Stage : std::uint8_t { Scan, Parse, Lower, Check, Reproduce };
  Stage stage = Stage::Scan;
  std::string key;       ///< Tells it from the stage's other tasks.
  std::string className; ///< Empty before Stage::Lower.
  ir::Location location; ///< Of the class, or else of the file.
  std::string directory; ///< The one that Clang runs in, if Clang does.

  auto operator<=>(const RunTask &other) const {
    return std::tie(stage, key) <=> std::tie(other.stage, other.key);
  }
};

struct FinishedWork {
  std::map<std::size_t, ParseSummary> files;          ///< By the index of the command.
  std::map<std::string, report::ClassReport> classes; ///< By fingerprint.
};

/// What the subprocesses that crashed have left to the present one.
struct EarlierAttempts {
  FinishedWork finished;
  std::set<RunTask> crashed;
  bool needsOneThread = false; ///< A crash could not be blamed on one of the tasks that ran together.
};

/// The subprocess's side of the supervision. Safe to use from several threads at once.
class RunJournal {
public:
  RunJournal(ParentProcess &parent, EarlierAttempts earlier)
      : earlier(std::move(earlier)), cancelled(parent.cancelled), parent(parent) {}

  /// Does the work, unless an earlier attempt crashed on this task. Tasks may nest.
  bool attempt(const RunTask &task, llvm::function_ref<void()> work);
  void record(const FinishedWork &finished);
  void noteProgress(std::size_t begun, std::size_t total);

  const EarlierAttempts earlier;
  const std::atomic<bool> &cancelled;

private:
  ParentProcess &parent;
};

class Supervisor {
public:
  /// Runs in the subprocess, which lasts from run to run unless it crashes.
  using Attempt = std::function<RunResult(const std::string &request, RunJournal &journal)>;

  explicit Supervisor(Attempt attempt);

  /// Each crash is one of the report's problems. Once `cancel`, which may be null, is set, the result is
  /// incomplete and must be dropped.
  RunResult run(const std::string &request, const std::atomic<bool> *cancel, const RunObserver &observer);

private:
  Subprocess subprocess;
};

/// `task` is null if the crash is blamed on none.
report::Diagnostic describeCrash(const Crash &crash, const RunTask *task);

} // namespace crdt::driver
