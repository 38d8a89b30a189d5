// The headers at the top of a file, parsed once for many translations.
#pragma once

#include "frontend/parse/Translation.h"

#include <clang/Frontend/PrecompiledPreamble.h>

#include <mutex>
#include <optional>
#include <set>

namespace crdt::frontend {

/// The paths that a parse asked for.
struct FileRecord {
  std::set<std::string> read, missed;
  /// The text of each file that is no system header.
  std::map<std::string, std::shared_ptr<const std::string>> texts;

  void keepText(const clang::SourceManager &sources);
};

class Preamble {
public:
  /// Makes `invocation` and `files` use the precompiled headers, building them if they are out of date.
  /// Leaves both alone if the headers do not compile. `record` gains what the headers read. The caller holds
  /// `inUse` and keeps `text`, the main file's, until its parse has ended.
  void apply(const std::vector<std::string> &command, clang::CompilerInvocation &invocation,
             llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> &files, llvm::MemoryBuffer &text,
             FileRecord &record);

  std::mutex inUse;

private:
  std::optional<clang::PrecompiledPreamble> built_;
  std::vector<std::string> command_;
  FileRecord record_;
  /// When each header was last changed. Clang's own check compares only sizes and whole seconds.
  std::map<std::string, llvm::sys::TimePoint<>> modified_;
};

} // namespace crdt::frontend
