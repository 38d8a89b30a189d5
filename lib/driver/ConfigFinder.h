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

private:
  std::string named;
  std::map<std::string, const frontend::LoadedConfig *> byFolder;
  std::map<std::string, frontend::LoadedConfig> byPath;
};

frontend::Request requestFor(const Command &command, std::shared_ptr<const frontend::Config> config);

} // namespace crdt::driver
