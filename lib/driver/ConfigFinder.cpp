#include "driver/ConfigFinder.h"

#include "driver/base/FileAccess.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <array>

namespace crdt::driver {
namespace {

/// The first of these that a folder has is its config.
constexpr std::array<llvm::StringRef, 2> configNames{".crdt-check.yaml", ".crdt-check.yml"};
constexpr std::array<llvm::StringRef, 10> mistakenConfigNames{
    "crdt-check.yaml", "crdt-check.yml", ".crdt_check.yaml", ".crdt_check.yml",  ".crdtcheck.yaml",
    ".crdtcheck.yml",  ".crdt-check",    ".crdt-check.json", ".crdt-check.toml", ".crdt-check.yaml.txt"};

} // namespace

const std::string &ConfigFinder::nearest(const std::string &folder) {
  const auto [entry, isNew] = byFolder.try_emplace(folder);
  std::string &found = entry->second;
  if (!isNew || folder.empty()) return found;
  const auto ignore = [&](const std::string &path, const std::string &why) {
    ignored.push_back({frontend::Problem::Kind::Config,
                       frontend::Problem::Severity::Warning,
                       {path},
                       "this file is not read: " + why});
  };
  for (const llvm::StringRef name : configNames) {
    const std::string path = absolutePath(name, folder);
    // A link that leads nowhere is a config that cannot be read, and is not passed over.
    if (llvm::sys::fs::file_status status; llvm::sys::fs::status(path, status, /*Follow=*/false)) continue;
    if (found.empty())
      found = path;
    else if (!llvm::sys::fs::equivalent(found, path))
      ignore(path, "'" + configNames.front().str() + "' stands beside it");
  }
  if (!found.empty()) return found;
  for (const llvm::StringRef name : mistakenConfigNames)
    if (const std::string path = absolutePath(name, folder); llvm::sys::fs::is_regular_file(path))
      ignore(path, "a config is called '" + configNames.front().str() + "', or is named with --config");
  return found = nearest(llvm::sys::path::parent_path(folder).str());
}

const frontend::LoadedConfig &ConfigFinder::of(const std::string &file) {
  const std::string path =
      named.empty() ? nearest(llvm::sys::path::parent_path(absolutePath(file)).str()) : absolutePath(named);
  const auto [loaded, isNew] = byPath.try_emplace(path);
  if (isNew && !path.empty()) loaded->second = frontend::loadConfig(path);
  return loaded->second;
}

frontend::Request requestFor(const Command &command, std::shared_ptr<const frontend::Config> config) {
  return {.file = command.file,
          .directory = command.directory,
          .command = command.arguments,
          .config = std::move(config)};
}

} // namespace crdt::driver
