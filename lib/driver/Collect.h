// Puts a run's report together in the order of the files, whatever the order in which the work was done.
#pragma once

#include "driver/Driver.h"
#include "driver/RunWork.h"
#include "driver/Supervisor.h"

namespace crdt::driver {

/// Moves the problems and verdicts of `work` into `outcome`, and writes the reproducers and solver queries.
void collectRun(RunWork &work, const DriverOptions &options, const RunOptions &runOptions,
                RunJournal &journal, RunResult &outcome);

} // namespace crdt::driver
