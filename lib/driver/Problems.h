// Faults in the input, as diagnostics of the report.
#pragma once

#include "driver/Driver.h"
#include "frontend/Frontend.h"

namespace crdt::driver {

/// Why the file cannot be parsed, if that is clear without parsing it.
std::optional<report::Diagnostic> faultOf(const Command &command, const UnsavedFiles &buffers);

report::Diagnostic toolError(const std::string &file, std::string message);
report::Diagnostic toolWarning(ir::Location location, std::string message);

/// Adds each problem that NOLINT does not silence and that the report lacks.
void addProblems(report::Report &report, const std::vector<frontend::Problem> &problems);
void addProblem(report::Report &report, report::Diagnostic problem);

bool hasError(const std::vector<frontend::Problem> &problems);

} // namespace crdt::driver
