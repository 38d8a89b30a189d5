// The least coordination, as sentences and as edits.
#pragma once

#include "check/Check.h"
#include "report/Report.h"

namespace crdt::report {

std::vector<Suggestion> describeSuggestions(const check::ClassResult &result);

/// Adds a remark per suggestion. The fixes go on the first failed claim, or else on the remarks.
void addSuggestionDiagnostics(const ir::Class &checked, ClassReport &report);

/// Drops the fixes of a class whose claim is not spelled out in its source, but comes from some macro.
void dropUnsafeFixes(ClassReport &report, const Sources &sources);

} // namespace crdt::report
