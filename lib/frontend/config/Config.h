// `.crdt-check.yaml`: marks for code that cannot be edited. Needs none of Clang's headers.
#pragma once

#include "frontend/config/Mark.h"
#include "frontend/config/Problem.h"
#include "ir/Class.h"

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace crdt::frontend {

/// A piece of text from the config file or from a mark's arguments, and where it stands.
struct Word {
  std::string text;
  ir::Location location;
};

struct ClassConfig {
  Word name;
  std::vector<Word> policies;
  /// Each word names a method, a field or a parameter, as its mark demands.
  std::vector<std::pair<Mark, Word>> marks;
  std::vector<std::pair<Word, Word>> sync;
  std::vector<std::pair<Word, Word>> promises;       ///< Each is a method and its `require` condition.
  std::vector<std::pair<Word, Word>> postconditions; ///< Each is a method and its `ensure` condition.
  std::vector<std::pair<Word, Word>> definitions;    ///< Each is a signature and a body, from `define`.
  std::optional<Word> model;
  std::vector<std::pair<Word, Word>> wins;
  bool atLeastOnce = false;

  /// The bare name: `Counter` for `lib::Counter<int>`. A file that lacks this word cannot declare the class.
  std::string identifier() const;
};

struct Config {
  std::string path; ///< Absolute.
  std::string text; ///< In UTF-8, which locations refer to. A cache needs only this and `path`.
  /// An include path that exists beside the config file has been made absolute.
  std::vector<std::string> flags;
  std::vector<Word> sources; ///< Absolute.
  /// Flags for the linker. A folder or library that exists beside the config file has been made absolute.
  std::vector<std::string> link;
  std::vector<ir::Assumption> assumptions; ///< From `functions` and `types`, in the file's order.
  std::vector<ClassConfig> classes;
};

struct LoadedConfig {
  std::shared_ptr<const Config> config; ///< Never null. If there are problems, only its path and text count.
  std::vector<Problem> problems;
};

LoadedConfig loadConfig(const std::string &path);
/// As loadConfig, for the bytes of a file that has been read.
LoadedConfig parseConfig(const std::string &path, const std::string &bytes);

/// An error for each class of the config that no file declared. The sets are the unions, over the run, of
/// Translation::configuredClasses and Translation::otherClasses.
std::vector<Problem> undeclaredClasses(const Config &config, const std::set<std::string> &configured,
                                       const std::set<std::string> &others);

} // namespace crdt::frontend
