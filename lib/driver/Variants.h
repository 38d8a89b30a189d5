// One header can mean different things in different files. Each meaning is checked; this decides which are
// shown.
#pragma once

#include "report/Report.h"

namespace crdt::driver {

/// The indices of those that add something to the others, in order.
std::vector<std::size_t> variantsToShow(const std::vector<const report::ClassReport *> &variants);

} // namespace crdt::driver
