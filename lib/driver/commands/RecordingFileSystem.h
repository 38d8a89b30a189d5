#pragma once

#include "driver/base/FileAccess.h"

#include "llvm/Support/VirtualFileSystem.h"

#include <string>
#include <tuple>
#include <vector>

namespace crdt::driver {

/// The real files as seen from `directory`, and a list of those that were opened.
class RecordingFileSystem : public llvm::vfs::ProxyFileSystem {
public:
  explicit RecordingFileSystem(const std::string &directory)
      : ProxyFileSystem(llvm::vfs::createPhysicalFileSystem()), directory(directory) {
    std::ignore = ProxyFileSystem::setCurrentWorkingDirectory(directory);
  }

  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const llvm::Twine &path) override {
    auto file = ProxyFileSystem::openFileForRead(path);
    if (file) opened.push_back(absolutePath(path.str(), directory));
    return file;
  }

  std::vector<std::string> opened;

private:
  std::string directory;
};

} // namespace crdt::driver
