// What the front end is asked to read, and what it gives back. This header needs none of Clang's.
#pragma once

#include "frontend/config/Problem.h"
#include "frontend/parse/Project.h"
#include "ir/Class.h"

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace crdt::frontend {

struct Config;
class Preamble;

/// Makes a cache that keeps the headers at the top of one file parsed from one translation to the next.
std::shared_ptr<Preamble> makePreamble();

/// One source file, and how to compile it.
struct Request {
  std::string file;
  std::string directory;
  /// A Clang command line, from the compiler's name to the file, cleaned of what Clang would refuse.
  /// The front end adds the annotations header, Clang's built-in headers and the config's flags.
  std::vector<std::string> command;
  std::shared_ptr<const Config> config;       ///< May be null.
  std::map<std::string, std::string> buffers; ///< Unsaved text, by absolute path.
  /// If set, this function is asked about each class before it is lowered; false leaves the class out.
  std::function<bool(const std::string &name, const ir::Location &location)> wanted;
  /// If set, is handed each piece of work on one class, to run it or else to leave the class out.
  std::function<void(const std::string &name, const ir::Location &location,
                     const std::function<void()> &work)>
      guardClass;
  std::shared_ptr<Preamble> preamble;     ///< May be null. Saves time from the second translation on.
  std::shared_ptr<const Project> project; ///< Where missing definitions come from. May be null.
  /// If set, is shown each class that lacks definitions, as it is without them. False leaves the class so.
  std::function<bool(const ir::Class &unlinked)> wantsLinked;
  /// Also links what a compiled class needs, beyond the code that can be lowered.
  bool linksForRunning = false;
};

/// All that the front end learned from one file. Paths are absolute, with symbolic links resolved.
struct Translation {
  std::vector<std::shared_ptr<const ir::Class>> classes; ///< In source order.
  std::vector<Problem> problems;
  std::vector<std::string> filesRead;         ///< System headers are included.
  std::vector<std::string> filesMissed;       ///< Files that were looked for and not found.
  std::vector<std::string> configuredClasses; ///< The config's classes that this file declares.
  std::vector<std::string> otherClasses;      ///< The file's classes, if it lacks one of the config's.
  /// The text, as it was parsed, of each file that is no system header, by the path that locations hold.
  std::map<std::string, std::shared_ptr<const std::string>> sources;
  std::set<std::string> systemSources;  ///< Those of `sources` that are system headers.
  std::vector<LinkedSource> linked;     ///< The other source files that the classes need.
  std::vector<std::string> linkedFiles; ///< Those that were read in the search for definitions.
  std::string standard; ///< As `-std=` names it, if a linked source needed a later one than the command's.
};

} // namespace crdt::frontend
