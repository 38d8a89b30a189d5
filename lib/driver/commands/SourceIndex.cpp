#include "driver/commands/SourceIndex.h"

#include "driver/base/FileAccess.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

#include <cstring>

namespace crdt::driver {
namespace {

bool mentions(const std::string &text, llvm::StringRef word) {
  return memmem(text.data(), text.size(), word.data(), word.size()) != nullptr;
}

/// How many flags only one of the commands has.
std::size_t distanceBetween(const Command &left, const Command &right) {
  const auto flagsOf = [](const Command &command) {
    return std::set(command.arguments.begin(), command.arguments.end() - 1);
  };
  std::vector<std::string> differing;
  std::ranges::set_symmetric_difference(flagsOf(left), flagsOf(right), std::back_inserter(differing));
  return differing.size();
}

/// The folders that the project's own headers are in.
std::vector<std::string> includeFoldersOf(const Command &command) {
  std::vector<std::string> folders;
  for (std::size_t i = 0; i + 1 < command.arguments.size(); ++i)
    if (llvm::StringRef word = command.arguments[i];
        word.consume_front("-I") || word.consume_front("-iquote"))
      folders.push_back(absolutePath(word.empty() ? command.arguments[++i] : word.str(), command.directory));
  return folders;
}

} // namespace

void SourceIndex::startRun(const std::map<std::string, std::string> &buffers) {
  const std::scoped_lock lock(mutex);
  ++run;
  unsaved.clear();
  for (const auto &[path, text] : buffers) unsaved[realPath(path)] = text;
  candidates.clear();
  cleaned.clear();
  named.clear();
  includers.clear();
}

SourceIndex::File &SourceIndex::open(const std::string &path) {
  File &file = files[path];
  if (std::exchange(file.run, run) == run) return file;
  llvm::sys::fs::file_status status;
  if (const auto buffer = unsaved.find(path); buffer != unsaved.end()) {
    if (file.text != buffer->second) file = {.text = buffer->second, .run = run};
    file.status = status;
  } else if (llvm::sys::fs::status(path, status) || !llvm::sys::fs::is_regular_file(status)) {
    file = {.run = run};
  } else if (status.getLastModificationTime() != file.status.getLastModificationTime() ||
             status.getSize() != file.status.getSize()) {
    // Clang refuses UTF-16, and says so once it is given the file.
    file = {.text = llvm::expectedToOptional(readText(path)).value_or(""), .status = status, .run = run};
  }
  return file;
}

SourceIndex::Chance SourceIndex::chanceIn(const std::string &path, const frontend::Symbol &symbol) {
  File &file = open(path);
  const Chance byName = llvm::sys::path::stem(path) == symbol.headerStem ? Chance::Possible : Chance::None;
  const std::string &scope = symbol.scopes.front();
  const bool hasName = mentions(file.text, symbol.name.starts_with("operator") ? "operator" : symbol.name);
  const bool hasScope = mentions(file.text, scope);
  if (!hasName && (scope.empty() || !hasScope)) return byName;
  const frontend::TopLevel &found = topLevelOf(path);
  bool isNamesake = false;
  for (const frontend::Definition &definition : found.definitions) {
    if (definition.name != symbol.name || definition.isFileLocal) continue;
    if (definition.fits(symbol) &&
        (symbol.parameterClass.empty() || definition.parameterWords.contains(symbol.parameterClass)))
      return Chance::Likely;
    isNamesake |= (definition.kind == frontend::Definition::Kind::Function) == symbol.isFunction &&
                  (hasScope || definition.scope.empty());
  }
  return isNamesake || (hasName && !found.isBalanced) || found.macroWords.contains(symbol.name) ||
                 found.macroWords.contains(scope)
             ? Chance::Possible
             : byName;
}

const std::vector<Command> &SourceIndex::commandsOf(const std::string &source, const std::string &database) {
  const auto [entry, isNew] = cleaned.try_emplace({database, source});
  if (isNew) entry->second = commands.listedIn(database, source);
  return entry->second;
}

const frontend::TopLevel &SourceIndex::topLevelOf(const std::string &path) {
  File &file = open(path);
  if (!file.topLevel) file.topLevel = frontend::topLevelOfText(file.text);
  return *file.topLevel;
}

const std::vector<std::string> &SourceIndex::namedBy(const std::string &path,
                                                     std::vector<std::string> folders) {
  const auto [entry, isNew] = named.try_emplace({llvm::join(folders, "\n"), path});
  if (!isNew) return entry->second;
  folders.emplace(folders.begin(), llvm::sys::path::parent_path(path));
  for (const std::string &name : topLevelOf(path).includes)
    for (const std::string &folder : folders)
      if (const std::string found = absolutePath(name, folder); llvm::sys::fs::is_regular_file(found)) {
        entry->second.push_back(realPath(found));
        break;
      }
  return entry->second;
}

const SourceIndex::Includers &SourceIndex::includersIn(const std::string &database) {
  const auto [entry, isNew] = includers.try_emplace(database);
  if (!isNew) return entry->second;
  for (const std::string &source : commands.sourcesIn(database))
    for (const Command &command : llvm::ArrayRef(commandsOf(source, database)).take_front()) {
      const std::vector<std::string> folders = includeFoldersOf(command);
      std::set<std::string> reached{source};
      for (std::vector<std::string> pending{source}; !pending.empty();) {
        const std::vector<std::string> &paths = namedBy(pending.back(), folders);
        pending.pop_back();
        for (const std::string &path : paths)
          if (reached.insert(path).second) entry->second[pending.emplace_back(path)].push_back(source);
      }
    }
  return entry->second;
}

const SourceIndex::Candidates &SourceIndex::candidatesFor(const frontend::Symbol &symbol,
                                                          const std::string &database) {
  const auto [entry, isNew] = candidates.try_emplace({database, symbol});
  Candidates &found = entry->second;
  if (!isNew) return found;
  for (const std::string &source : commands.sourcesIn(database))
    if (const Chance chance = chanceIn(source, symbol); chance != Chance::None)
      (chance == Chance::Likely ? found.likely : found.possible).push_back(source);
  if (!found.likely.empty()) return found;

  // The definition may be in a file that a source includes: in a unity build, say. Any one includer of that
  // file will do, unless a macro decides whether the definition is compiled.
  for (const auto &[path, users] : includersIn(database)) {
    if (chanceIn(path, symbol) != Chance::Likely) continue;
    const auto isTested = [&text = open(path).text](const std::string &macro) {
      return mentions(text, "ifdef " + macro) || mentions(text, "defined(" + macro);
    };
    for (const std::string &source : users)
      if ((source == users.front() || llvm::any_of(topLevelOf(source).macroWords, isTested)) &&
          !llvm::is_contained(found.possible, source))
        found.possible.push_back(source);
  }
  return found;
}

/// A file that is built in several ways is taken as it is built for the asker's own target.
std::vector<frontend::SourceCommand>
SourceIndex::nearestCommands(const std::string &source, const std::string &database, const Command &asker) {
  std::multimap<std::size_t, const Command *> byDistance;
  for (const Command &command : commandsOf(source, database))
    if (command.fault.empty()) byDistance.emplace(distanceBetween(command, asker), &command);
  std::vector<frontend::SourceCommand> nearest;
  for (const auto &[distance, command] : byDistance)
    if (distance == byDistance.begin()->first)
      nearest.push_back({command->file, command->directory, command->arguments});
  return nearest;
}

frontend::Definers SourceIndex::definersOf(const frontend::Symbol &symbol, const Command &asker,
                                           const std::vector<std::string> &databases,
                                           std::set<std::string> &consulted) {
  const std::scoped_lock lock(mutex);
  frontend::Definers definers;
  const auto add = [&](std::vector<frontend::SourceCommand> &list, const std::string &source,
                       const std::string &database) {
    for (frontend::SourceCommand &command : nearestCommands(source, database, asker))
      if (!llvm::is_contained(list, command) && !open(source).text.empty())
        list.push_back(std::move(command));
  };
  for (const std::string &database : databases) {
    const Candidates &found = candidatesFor(symbol, database);
    for (const std::string &source : found.likely) add(definers.likely, source, database);
    for (const std::string &source : found.possible) add(definers.possible, source, database);
    consulted.insert(database);
    consulted.insert(found.likely.begin(), found.likely.end());
    if (!found.likely.empty()) return definers;
  }
  for (const std::string &database : databases)
    for (const std::string &source : commands.sourcesIn(database)) consulted.insert(source);
  return definers;
}

std::optional<frontend::SourceCommand> SourceIndex::commandOf(const std::string &file, const Command &asker,
                                                              const std::vector<std::string> &databases) {
  const std::scoped_lock lock(mutex);
  for (const std::string &database : databases)
    if (std::vector<frontend::SourceCommand> found = nearestCommands(realPath(file), database, asker);
        !found.empty())
      return std::move(found.front());
  return std::nullopt;
}

} // namespace crdt::driver
