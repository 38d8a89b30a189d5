// Which flags a file is parsed with.
#pragma once

#include "llvm/Support/Error.h"

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace crdt::driver {

/// Paths are absolute. The arguments run from the compiler's name to the file, and Clang takes them all.
struct Command {
  std::string file;
  std::string directory;
  std::vector<std::string> arguments;
  std::string fault; ///< Why there are no arguments, if there are none.

  auto operator<=>(const Command &) const = default;
};

struct CommandOptions {
  /// Holds compile_commands.json. If empty, the nearest one above each file serves, if there is any.
  std::string buildDirectory;
  /// What follows `--`, with or without a compiler's name in front. No database is looked for.
  std::optional<std::vector<std::string>> flags;
  std::vector<std::string> extraBefore, extraAfter;
};

/// Safe to use from several threads at once. A database is read again when its file changes.
class Commands {
public:
  explicit Commands(CommandOptions options);
  ~Commands();

  /// One for each distinct way in which the file is built, and never none: a file with no entry borrows the
  /// flags of one near it. The file need not exist.
  llvm::Expected<std::vector<Command>> forFile(const std::string &file);

  /// Every C++ file of the database in `buildDirectory`, sorted.
  llvm::Expected<std::vector<Command>> all();

private:
  struct Parts;
  std::unique_ptr<Parts> parts;
};

/// Part `index`, from 0, of `count` parts that differ in size by one file at most.
std::vector<Command> shardOf(std::vector<Command> commands, unsigned index, unsigned count);

} // namespace crdt::driver
