#pragma once

#include "interpret/Interpreter.h"

#include <span>
#include <vector>

namespace crdt::search {

/// See System::thresholds. First come the values that one side of some comparison has whenever `traces` reach
/// it, however the code works them out. Then come the code's other constants.
std::vector<ir::Integer> thresholdsOf(const ir::Module &module, std::span<const interpret::Trace> traces);

} // namespace crdt::search
