#include "driver/Driver.h"

#include "driver/ConfigFinder.h"
#include "driver/DraftTrial.h"
#include "driver/Linking.h"
#include "driver/Problems.h"
#include "driver/Run.h"
#include "driver/base/Archive.h"
#include "driver/base/WorkerPool.h"

#include <deque>

namespace crdt::driver {

namespace {

DraftedConfig draftInSubprocess(const std::vector<Command> &commands, const DriverOptions &options) {
  DraftedConfig drafted;
  ConfigFinder configs(options.config);
  std::vector<frontend::Request> requests;
  std::deque<FileLinking> linkings;
  for (const Command &command : commands) {
    // The config may be the empty file that the shell has just made for our output, so its faults do not
    // count.
    const frontend::LoadedConfig &loaded = configs.of(command.file);
    if (!options.config.empty()) addProblems(drafted.report, loaded.problems);
    if (std::optional<report::Diagnostic> fault = faultOf(command, {}))
      addProblem(drafted.report, std::move(*fault));
    else
      linkings.emplace_back(options.project, command)
          .prepare(
              requests.emplace_back(requestFor(command, hasError(loaded.problems) ? nullptr : loaded.config)),
              nullptr);
  }
  if (requests.empty()) return drafted;
  WorkerPool worker(1);
  worker.add([&] {
    frontend::Draft draft = frontend::draftConfig(
        requests, [&](const frontend::Request &request) { return tryDraft(request, options.check.limits); });
    drafted.text = std::move(draft.text);
    addProblems(drafted.report, draft.problems);
  });
  worker.finish();
  return drafted;
}

} // namespace

RunResult checkFiles(const std::vector<Command> &commands, const DriverOptions &options,
                     const RunOptions &runOptions) {
  Supervisor supervisor([&](const std::string &, RunJournal &journal) {
    return attemptRun(commands, options, runOptions, journal);
  });
  return supervisor.run("", options.check.limits.cancel, runOptions.observer);
}

DraftedConfig draftConfig(const std::vector<Command> &commands, const DriverOptions &options) {
  Subprocess subprocess(
      [&](const std::string &, ParentProcess &) { return toBytes(draftInSubprocess(commands, options)); });
  const std::variant<std::string, Crash> answer = subprocess.call("", [](const std::string &) {}, nullptr);
  if (const auto *crash = std::get_if<Crash>(&answer)) return {.report = {{describeCrash(*crash, nullptr)}}};
  return fromBytes<DraftedConfig>(std::get<std::string>(answer)).value();
}

} // namespace crdt::driver
