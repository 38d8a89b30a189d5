// `--fix`: writes suggested marks into the source.
#pragma once

#include "report/Report.h"

#include <set>

namespace crdt::driver {

struct FixChoice {
  const report::ClassReport *told = nullptr;
  const report::Diagnostic *diagnostic = nullptr; ///< Null if the class has no fix.

  bool repairs() const { return diagnostic && diagnostic->severity != report::Severity::Remark; }
  const report::Fix &fix() const { return diagnostic->fixes.front(); }
};

/// The instantiations of a template share their marks. The fix of an instantiation that fails its claim is
/// chosen. If none fails, a fix is chosen only if all instantiations have it.
std::vector<FixChoice> chooseFixes(const report::Report &report, bool failedOnly);

/// Keeps the fixes that edit only `userFiles`.
void dropFixesInSystemHeaders(report::ClassReport &told, const std::set<std::string> &userFiles);

struct AppliedFixes {
  std::vector<report::Diagnostic> remarks; ///< One for each class that was changed.
  std::vector<report::Diagnostic> problems;
};

/// Writes each class's first fix into its files, each of which is replaced whole or not at all. With
/// `failedOnly`, a class whose claims hold is left alone even if less coordination would do.
AppliedFixes applyFixes(const report::Report &report, bool failedOnly);

} // namespace crdt::driver
