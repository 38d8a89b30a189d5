// Finds the flags that a file is parsed with: in a compilation database, a list of flags, or the options.
#pragma once

#include "driver/commands/Command.h"

#include "llvm/Support/Error.h"

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace crdt::driver {

struct CommandOptions {
  /// Holds compile_commands.json. If empty, the nearest one above each file serves, if there is any.
  std::string buildDirectory;
  /// What follows `--`, with or without a compiler's name in front. No database is looked for.
  std::optional<std::vector<std::string>> flags;
  std::vector<std::string> extraBefore, extraAfter;
  /// Further build folders, in which to look for the definitions that the file's own database lacks.
  std::vector<std::string> bodiesFrom;
};

/// Safe to use from several threads at once. A database is read again when its file changes.
class CommandFinder {
public:
  explicit CommandFinder(CommandOptions options);
  ~CommandFinder();

  /// A command for each distinct way in which the file is built, and at least one: a file with no entry
  /// borrows the flags of a file near it. The file need not exist.
  llvm::Expected<std::vector<Command>> forFile(const std::string &file);

  /// Every file of the database in `buildDirectory` that is C++ or a dialect of it, sorted.
  llvm::Expected<std::vector<Command>> all();

  /// The databases that can be read, of those in which the command's file may find definitions.
  std::vector<std::string> databasesOf(const Command &command);
  /// The real paths of a database's C++ and C files.
  std::vector<std::string> sourcesIn(const std::string &database);
  /// The commands that read one of those files as C++.
  std::vector<Command> listedIn(const std::string &database, const std::string &source);

private:
  struct Databases;
  std::unique_ptr<Databases> databases;
};

/// Part `index`, from 0, of `count` parts that differ in size by one file at most.
std::vector<Command> shardOf(std::vector<Command> commands, unsigned index, unsigned count);

} // namespace crdt::driver
