#include "driver/Driver.h"

#include "driver/ConfigFinder.h"
#include "driver/Problems.h"
#include "driver/Run.h"
#include "driver/base/WorkerPool.h"

namespace crdt::driver {

report::Report checkFile(const Command &command, const DriverOptions &options, const UnsavedFiles &buffers) {
  return checkFiles({command}, options, {}, buffers).report;
}

report::Report checkFile(CommandFinder &commands, const std::string &file, const DriverOptions &options,
                         const UnsavedFiles &buffers) {
  llvm::Expected<std::vector<Command>> found = commands.forFile(file);
  if (!found) return {.problems = {toolError(file, llvm::toString(found.takeError()))}};
  return checkFile(found->front(), options, buffers);
}

DraftedConfig draftConfig(const std::vector<Command> &commands, const DriverOptions &options) {
  DraftedConfig drafted;
  ConfigFinder configs(options.config);
  std::vector<frontend::Request> requests;
  for (const Command &command : commands) {
    // The config may be the empty file that the shell has just made for our output, so its faults do not
    // count.
    const frontend::LoadedConfig &loaded = configs.of(command.file);
    if (!options.config.empty()) addProblems(drafted.report, loaded.problems);
    if (std::optional<report::Diagnostic> fault = faultOf(command, {}))
      addProblem(drafted.report, std::move(*fault));
    else
      requests.push_back(requestFor(command, hasError(loaded.problems) ? nullptr : loaded.config));
  }
  if (requests.empty()) return drafted;
  WorkerPool worker(1);
  worker.add([&] {
    frontend::Draft draft = frontend::draftConfig(requests);
    drafted.text = std::move(draft.text);
    addProblems(drafted.report, draft.problems);
  });
  worker.finish();
  return drafted;
}

} // namespace crdt::driver
