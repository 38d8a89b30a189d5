// Small phrases that all of this folder shares.
#pragma once

#include "ir/Policy.h"
#include "report/Report.h"

namespace crdt::report {

/// A, B, C for 0, 1, 2.
std::string replicaName(unsigned replica);

std::string inQuotes(std::string_view name);
std::vector<std::string> inQuotes(std::vector<std::string> names);

/// "a", "a and b", "a, b and c".
std::string listed(const std::vector<std::string> &items, std::string_view conjunction = "and");
std::string joined(const std::vector<std::string> &items, std::string_view separator = ", ");

/// Puts "3 to 32" in the place of each long run of consecutive numbers.
std::vector<std::string> withRanges(const std::vector<std::string> &items);

/// "1 file", "2 files". The plural adds an s unless it is given.
std::string counted(std::size_t count, std::string_view singular, std::string_view plural = {});

/// A policy's name as it is written in CRDT_TYPE.
std::string macroSpelling(std::string_view policy);
/// What the user's system must do for the policy to hold: "delivery is causal". Empty for `ec`.
std::string demandOf(const ir::Policy &policy);

std::string_view convergenceWord(Verdict verdict);
std::string_view propertyWord(Verdict verdict);
std::string_view severityWord(Severity severity);

inline ir::Location orElse(const ir::Location &location, const ir::Location &fallback) {
  return location.line ? location : fallback;
}

} // namespace crdt::report
