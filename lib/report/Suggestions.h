// The least coordination, as sentences and as edits.
#pragma once

#include "check/Check.h"
#include "report/Report.h"

namespace crdt::report {

std::vector<Suggestion> describeSuggestions(const check::ClassResult &result);

/// The one that --fix writes.
std::optional<check::Suggestion> preferredAmong(const std::vector<check::Suggestion> &suggestions,
                                                const ir::Class &checked);
/// A suggestion as the user would write it, in macros or in the config.
std::string spellClaim(const ir::Class &checked, const check::Suggestion &suggestion);

/// Adds a remark per suggestion. The fixes go on the first failed claim, or else on the remarks.
void addSuggestionDiagnostics(const ir::Class &checked, ClassReport &report);

/// Drops the fixes of a class whose claim is not spelled out in its source, but comes from some macro.
void dropUnsafeFixes(ClassReport &report, const Sources &sources);

} // namespace crdt::report
