// Tells which files of a compilation database may define a function or variable, without parsing any.
#pragma once

#include "driver/commands/CommandFinder.h"
#include "frontend/parse/TopLevel.h"

#include "llvm/Support/FileSystem.h"

#include <map>
#include <mutex>
#include <set>

namespace crdt::driver {

/// Safe to use from several threads at once. Files are taken not to change until `startRun` is called again.
class SourceIndex {
public:
  explicit SourceIndex(CommandFinder &commands) : commands(commands) {}

  /// `buffers` is the unsaved text, by absolute path.
  void startRun(const std::map<std::string, std::string> &buffers);

  /// The databases in which `asker` finds definitions, in the order of their precedence.
  std::vector<std::string> databasesOf(const Command &asker) { return commands.databasesOf(asker); }

  /// `consulted` gains the databases and files in which a change would most likely change the answer.
  frontend::Definers definersOf(const frontend::Symbol &symbol, const Command &asker,
                                const std::vector<std::string> &databases, std::set<std::string> &consulted);

  std::optional<frontend::SourceCommand> commandOf(const std::string &file, const Command &asker,
                                                   const std::vector<std::string> &databases);

private:
  enum class Chance : std::uint8_t { None, Possible, Likely };

  struct File {
    std::string text;
    std::optional<frontend::TopLevel> topLevel; ///< Read on demand.
    llvm::sys::fs::file_status status;          ///< When `text` came from the disk.
    unsigned run = 0;                           ///< The last in which `text` was known to be up to date.
  };

  struct Candidates {
    std::vector<std::string> likely, possible;
  };

  /// For each of the project's headers, the sources that include it, directly or not.
  using Includers = std::map<std::string, std::vector<std::string>>;

  File &open(const std::string &path);
  Chance chanceIn(const std::string &path, const frontend::Symbol &symbol);
  const frontend::TopLevel &topLevelOf(const std::string &path);
  /// The files that this one's #include lines name, beside it or in `folders`.
  const std::vector<std::string> &namedBy(const std::string &path, std::vector<std::string> folders);
  const Includers &includersIn(const std::string &database);
  const Candidates &candidatesFor(const frontend::Symbol &symbol, const std::string &database);
  const std::vector<Command> &commandsOf(const std::string &source, const std::string &database);
  std::vector<frontend::SourceCommand> nearestCommands(const std::string &source, const std::string &database,
                                                       const Command &asker);

  CommandFinder &commands;
  std::mutex mutex;
  unsigned run = 1;
  std::map<std::string, std::string> unsaved; ///< By real path.
  std::map<std::string, File> files;          ///< By real path.

  // These hold for one run.
  std::map<std::pair<std::string, frontend::Symbol>, Candidates> candidates;
  std::map<std::pair<std::string, std::string>, std::vector<Command>> cleaned;
  std::map<std::pair<std::string, std::string>, std::vector<std::string>> named;
  std::map<std::string, Includers> includers;
};

} // namespace crdt::driver
