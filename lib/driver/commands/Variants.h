// One header can mean different things in different files. Each meaning is checked; this decides which are
// shown.
#pragma once

#include "driver/cache/Fingerprint.h"
#include "report/Report.h"

namespace crdt::driver {

struct Variant {
  const report::ClassReport &report;
  const Outline &outline;
};

/// The indices of those that add something to the others, in order.
std::vector<std::size_t> variantsToShow(const std::vector<Variant> &variants);

} // namespace crdt::driver
