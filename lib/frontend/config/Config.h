// `.crdt-check.yaml`: marks for code that cannot be edited. Needs none of Clang's headers.
#pragma once

#include "frontend/Frontend.h"
#include "frontend/config/Mark.h"

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace crdt::frontend {

/// A scalar of the config file.
struct Word {
  std::string text;
  ir::Location location;
};

struct ClassConfig {
  Word name;
  std::vector<Word> policies;
  /// Each names a method, a field or a parameter, as its mark demands.
  std::vector<std::pair<Mark, Word>> marks;
  std::vector<std::pair<Word, Word>> sync;
  std::vector<std::pair<Word, Word>> promises; ///< A method, and an expression.
  bool atLeastOnce = false;

  /// `Counter`, of `lib::Counter<int>`. A file in which it does not occur cannot declare the class.
  std::string identifier() const;
};

struct Config {
  std::string path; ///< Absolute.
  std::string text; ///< In UTF-8, as locations count it. With `path`, all that a cache needs to know.
  /// An include path that exists beside the config file has been made absolute.
  std::vector<std::string> flags;
  std::vector<Word> sources; ///< Absolute.
  std::vector<ClassConfig> classes;
};

struct LoadedConfig {
  std::shared_ptr<const Config> config; ///< Never null. If there are problems, only its path and text count.
  std::vector<Problem> problems;
};

/// The nearest `.crdt-check.yaml` in the folders above `source`, an absolute path.
std::optional<std::string> findConfig(const std::string &source);

LoadedConfig loadConfig(const std::string &path);
/// As loadConfig, for the bytes of a file that has been read.
LoadedConfig parseConfig(const std::string &path, const std::string &bytes);

/// An error for each class of the config that no file declared. The sets are the unions, over the run, of
/// Translation::configuredClasses and Translation::otherClasses.
std::vector<Problem> undeclaredClasses(const Config &config, const std::set<std::string> &configured,
                                       const std::set<std::string> &others);

} // namespace crdt::frontend
