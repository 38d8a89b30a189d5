// What goes into the front end, and the problems that come out of it.
#pragma once

#include "driver/Driver.h"
#include "frontend/Frontend.h"
#include "frontend/config/Config.h"

namespace crdt::driver {

/// Finds the config of each file, and reads each config once.
class Configs {
public:
  explicit Configs(std::string named) : named(std::move(named)) {}

  /// Its config is null if the file has none.
  const frontend::LoadedConfig &of(const std::string &file);

private:
  std::string named;
  std::map<std::string, const frontend::LoadedConfig *> byFolder;
  std::map<std::string, frontend::LoadedConfig> byPath;
};

frontend::Request requestFor(const Command &command, std::shared_ptr<const frontend::Config> config);

/// Why the file cannot be parsed, if that shows before it is tried.
std::optional<report::Diagnostic> faultOf(const Command &command, const Buffers &buffers);

report::Diagnostic toolError(const std::string &file, std::string message);

/// Adds those that NOLINT does not silence and that the report lacks.
void addProblems(report::Report &report, const std::vector<frontend::Problem> &problems);
void addProblem(report::Report &report, report::Diagnostic problem);

bool hasError(const std::vector<frontend::Problem> &problems);

} // namespace crdt::driver
