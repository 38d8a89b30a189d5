#pragma once

#include "driver/commands/Command.h"
#include "frontend/Frontend.h"
#include "frontend/config/Config.h"

#include <map>

namespace crdt::driver {

/// Finds the config of each file, and reads each config once.
class ConfigFinder {
public:
  explicit ConfigFinder(std::string named) : named(std::move(named)) {}

  /// The result's `config` is null if no config applies to the file.
  const frontend::LoadedConfig &of(const std::string &file);

  /// About files that look like configs and were not read.
  const std::vector<frontend::Problem> &warnings() const { return ignored; }

private:
  /// The nearest config in or above the folder. Empty if there is none.
  const std::string &nearest(const std::string &folder);

  std::string named;
  std::vector<frontend::Problem> ignored;
  std::map<std::string, std::string> byFolder;
  std::map<std::string, frontend::LoadedConfig> byPath;
};

frontend::Request requestFor(const Command &command, std::shared_ptr<const frontend::Config> config);

} // namespace crdt::driver
