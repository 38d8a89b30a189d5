// `--fix`: writes suggested marks into the source.
#pragma once

#include "report/Report.h"

namespace crdt::driver {

struct AppliedFixes {
  std::vector<report::Diagnostic> remarks; ///< One for each class that was changed.
  std::vector<report::Diagnostic> problems;
};

/// Writes each class's first fix into its files, each of which is replaced whole or not at all. With
/// `failedOnly`, a class whose claims hold is left alone even if less coordination would do.
AppliedFixes applyFixes(const report::Report &report, bool failedOnly);

} // namespace crdt::driver
