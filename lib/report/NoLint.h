#pragma once

#include "report/Source.h"

namespace crdt::report {

/// Drops the diagnostics that a NOLINT, NOLINTNEXTLINE or NOLINTBEGIN comment silences, as clang-tidy reads
/// them, on their own line or on that of their class, `owner`.
void applyNoLint(std::vector<Diagnostic> &diagnostics, const ir::Location &owner, const SourceFiles &files);

} // namespace crdt::report
