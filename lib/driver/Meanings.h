// One header can mean different things in different files. Each meaning is checked; this file decides
// which meanings are shown.
#pragma once

#include "driver/cache/Fingerprint.h"
#include "report/Report.h"

namespace crdt::driver {

struct ClassMeaning {
  const report::ClassReport &report;
  const CodeOutline &outline;
};

/// The indices, in order, of the meanings that say something that the others do not.
std::vector<std::size_t> meaningsToShow(const std::vector<ClassMeaning> &meanings);

} // namespace crdt::driver
