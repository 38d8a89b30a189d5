// One attempt at a run, within the subprocess: it parses the files and checks their classes.
#pragma once

#include "driver/Driver.h"
#include "driver/Supervisor.h"

namespace crdt::driver {

/// Leaves out the tasks on which earlier attempts crashed, and does not repeat those that they finished. The
/// journal says when to cancel, in place of `options`.
RunResult attemptRun(const std::vector<Command> &commands, const DriverOptions &options,
                     const RunOptions &runOptions, RunJournal &journal);

} // namespace crdt::driver
