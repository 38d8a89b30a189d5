// Why a history goes wrong, and what to do about it, in words.
#pragma once

#include "search/History.h"

#include <string>
#include <vector>

namespace crdt::report {

/// `events` names each of Cause::events.
std::string explainCause(const ir::Class &checked, const search::History &history, const search::Cause &cause,
                         const std::vector<std::string> &events);
/// Empty if no cure is known to fit.
std::string cureOfCause(const ir::Class &checked, const search::History &history, const search::Cause &cause);

} // namespace crdt::report
