// What the wire, the disk, an answer to a digest or a collector has lost, in words.
#pragma once

#include "search/History.h"

#include <string>

namespace crdt::report {

/// For a cause that has losses.
std::string explainLosses(const ir::Class &checked, const search::Cause &cause);
std::string cureOfLosses(const ir::Class &checked, const search::Cause &cause);
/// What to do about the failure of a task.
std::string cureOfFailure(const ir::Class &checked, const search::Task &task);

} // namespace crdt::report
