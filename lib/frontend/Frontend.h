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
class Preamble;

/// Keeps the headers at the top of one file parsed, from one translation of that file to the next.
std::shared_ptr<Preamble> makePreamble();

/// Something wrong with the input.
struct Problem {
  enum class Kind : std::uint8_t { Compile, Annotation, Config };
  enum class Severity : std::uint8_t { Note, Warning, Error }; ///< A note belongs to the problem before it.
  Kind kind = Kind::Annotation;
  Severity severity = Severity::Error;
  ir::Location location;
  std::string message;
  ir::Location owner; ///< The name of the class that it is about, if any.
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
  std::shared_ptr<Preamble> preamble; ///< May be null. It pays from the second translation on.
};

/// The paths in its locations are absolute, with symbolic links resolved.
struct Translation {
  std::vector<std::shared_ptr<const ir::Class>> classes; ///< In source order.
  std::vector<Problem> problems;
  std::vector<std::string> filesRead;         ///< Absolute; system headers too.
  std::vector<std::string> filesMissed;       ///< Absolute: looked for and not found.
  std::vector<std::string> configuredClasses; ///< The config's names that this file declares.
  std::vector<std::string> otherClasses;      ///< If it lacks one of those: the classes that it has.
  /// The text, as it was parsed, of each file that is no system header, by the path that locations hold.
  std::map<std::string, std::shared_ptr<const std::string>> sources;
};

/// Safe to call from several threads at once. Deeply nested code needs a deep stack.
Translation translate(const Request &request);

struct Draft {
  std::string text; ///< A whole config file, with comments.
  std::vector<Problem> problems;
  unsigned classes = 0; ///< How many it describes.
};

/// Guesses marks for the unmarked classes of these files from their shapes.
Draft draftConfig(const std::vector<Request> &requests);

} // namespace crdt::frontend
