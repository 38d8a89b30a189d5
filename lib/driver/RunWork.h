// The slots that a run's workers fill, in any order.
#pragma once

#include "driver/cache/Cache.h"
#include "driver/commands/Command.h"
#include "frontend/config/Config.h"
#include "native/BuildRecipe.h"

#include <set>

namespace crdt::driver {

struct FileWork {
  const Command *command = nullptr;
  const frontend::LoadedConfig *config = nullptr;
  std::optional<report::Diagnostic> fault;
  std::string setting; ///< The file's key in the cache.
  bool preprocessFirst = false;
  bool crashed = false; ///< An earlier attempt crashed on the file, or on reading one of its classes.
  ParseSummary parsed;
  std::vector<frontend::LinkedSource> linked;
  std::string standard;      ///< As Translation::standard.
  bool isUnaffected = false; ///< It reads none of RunOptions::changedFiles.
};

struct ClassWork {
  std::size_t firstFile = 0;
  check::ClassResult result; ///< Kept only while something needs it.
  std::optional<report::ClassReport> report;
  std::string ir;
  std::vector<std::pair<std::string, std::string>> queries;
};

struct RunWork {
  std::vector<FileWork> files;
  std::map<std::string, ClassWork> classes; ///< By fingerprint.
  std::set<std::string> userFiles; ///< Those that a fix may edit. Filled only if fixes are asked for.
};

/// What the compiler needs to build the file.
native::BuildRecipe recipeOf(const FileWork &file);

} // namespace crdt::driver
