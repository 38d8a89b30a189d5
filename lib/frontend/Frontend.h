// C++ source to checked classes. This header, unlike the rest of the folder, needs none of Clang's.
#pragma once

#include "ir/Class.h"

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace crdt::frontend {

struct Config;

/// Something wrong with the input.
struct Problem {
  enum class Kind : std::uint8_t { Compile, Annotation, Config };
  enum class Severity : std::uint8_t { Note, Warning, Error }; ///< A note belongs to the problem before it.
  Kind kind = Kind::Annotation;
  Severity severity = Severity::Error;
  ir::Location location;
  std::string message;
};

struct Request {
  std::string file;
  std::string directory;
  /// A Clang command line, from the compiler's name to the file, cleaned of what Clang would refuse.
  /// The front end adds the annotations header, Clang's built-in headers and the config's flags.
  std::vector<std::string> command;
  std::shared_ptr<const Config> config;       ///< May be null.
  std::map<std::string, std::string> buffers; ///< Unsaved text, by absolute path.
  /// If set, asked before a class is lowered; false leaves it out.
  std::function<bool(const std::string &name, const ir::Location &location)> wanted;
};

struct Translation {
  std::vector<std::shared_ptr<const ir::Class>> classes; ///< In source order.
  std::vector<Problem> problems;
  std::vector<std::string> filesRead;         ///< Absolute; system headers too.
  std::vector<std::string> configuredClasses; ///< The config's names that this file declares.
  /// The text, as it was parsed, of each file that is no system header, by the path that locations hold.
  std::map<std::string, std::shared_ptr<const std::string>> sources;
};

/// Safe to call from several threads at once.
Translation translate(const Request &request);

} // namespace crdt::frontend
