#include "driver/ConfigFinder.h"

#include "driver/base/FileAccess.h"

#include "llvm/Support/Path.h"

namespace crdt::driver {

const frontend::LoadedConfig &ConfigFinder::of(const std::string &file) {
  const frontend::LoadedConfig *&found = byFolder[llvm::sys::path::parent_path(file).str()];
  if (found) return *found;
  const std::string path = named.empty() ? frontend::findConfig(file).value_or("") : absolutePath(named);
  const auto [loaded, isNew] = byPath.try_emplace(path);
  if (isNew && !path.empty()) loaded->second = frontend::loadConfig(path);
  return *(found = &loaded->second);
}

frontend::Request requestFor(const Command &command, std::shared_ptr<const frontend::Config> config) {
  return {.file = command.file,
          .directory = command.directory,
          .command = command.arguments,
          .config = std::move(config)};
}

} // namespace crdt::driver
