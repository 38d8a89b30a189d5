#include "driver/commands/CommandFinder.h"

#include "driver/base/FileAccess.h"
#include "driver/commands/BuildCommand.h"
#include "driver/commands/Toolchain.h"
#include "report/Source.h"

#include "clang/Tooling/JSONCompilationDatabase.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/xxhash.h"

#include <fmt/format.h>
#include <mutex>

namespace crdt::driver {
namespace {

using clang::tooling::CompileCommand;
using EntriesByFile = std::map<std::string, std::vector<CompileCommand>>;

constexpr llvm::StringLiteral databaseName = "compile_commands.json", flagsName = "compile_flags.txt";

/// Lets Clang's guesser choose among some entries.
class LenderCandidates : public clang::tooling::CompilationDatabase {
public:
  explicit LenderCandidates(const EntriesByFile &entries) : entries(entries) {}

  std::vector<CompileCommand> getCompileCommands(llvm::StringRef file) const override {
    const auto found = entries.find(file.str());
    if (found == entries.end()) return {};
    // The guesser mangles launchers and response files, so it only passes on which entry it chose.
    return {CompileCommand(found->first, found->first, {"c++", found->first}, "")};
  }
  std::vector<std::string> getAllFiles() const override {
    std::vector<std::string> files;
    for (const auto &entry : entries) files.push_back(entry.first);
    return files;
  }

private:
  const EntriesByFile &entries;
};

} // namespace

struct Database {
  llvm::sys::fs::file_status status;
  EntriesByFile entries;        ///< Of C++ files, by real path.
  EntriesByFile dialectEntries; ///< Of files in CUDA, HIP or Objective-C++.
  EntriesByFile cEntries;       ///< Of C files, which hold no class but may define what one calls.
  std::map<std::string, std::string> lenders; ///< For a file with no entry, the one whose flags it takes.

  /// A file that mentions the header is likely to have the include paths that it needs.
  const std::string &lenderTo(const std::string &file) {
    const auto [lender, isNew] = lenders.try_emplace(file);
    if (!isNew) return lender->second;
    const std::string name = llvm::sys::path::filename(file).str();
    EntriesByFile includers;
    for (const auto &entry : entries) {
      const std::string text = llvm::expectedToOptional(readFile(entry.first)).value_or("");
      const auto has = [&](const std::string &mention) { return text.find(mention) != std::string::npos; };
      if (has('"' + name + '"') || has('/' + name + '"') || has('<' + name + '>') || has('/' + name + '>'))
        includers.insert(entry);
    }
    const EntriesByFile &choice = includers.empty() ? entries : includers;
    const std::vector<CompileCommand> guessed =
        clang::tooling::inferMissingCompileCommands(std::make_unique<LenderCandidates>(choice))
            ->getCompileCommands(file);
    return lender->second = guessed.empty() ? choice.begin()->first : guessed.front().Directory;
  }
};

namespace {

/// A command with no flag, and without its file, hides the real one in a script or a makefile.
bool isCompileCommand(const CompileCommand &command) {
  const auto isFlagOrFile = [&](llvm::StringRef word) {
    return !namesCompiler({word.str()}) || word.ends_with(llvm::sys::path::filename(command.Filename));
  };
  return command.CommandLine.size() >= 2 && llvm::any_of(command.CommandLine, isFlagOrFile);
}

llvm::Expected<Database> readDatabase(const std::string &path) {
  std::string text;
  if (llvm::Error error = readText(path).moveInto(text)) return error;
  const auto broken = [&](const std::string &cause) {
    return failure(fmt::format("the compilation database '{}' {}", path, cause));
  };
  if (llvm::StringRef(text).trim().empty()) return broken("is empty");
  // Clang's reader takes any YAML, and stops in silence where a file was cut short.
  if (llvm::Error error = llvm::json::parse(report::validUtf8(text)).takeError())
    return broken("is not valid JSON: " + llvm::toString(std::move(error)));
  std::string cause;
  const auto database = clang::tooling::JSONCompilationDatabase::loadFromBuffer(
      text, cause, clang::tooling::JSONCommandLineSyntax::AutoDetect);
  if (!database) return broken("is broken: " + cause);

  std::vector<CompileCommand> commands = database->getAllCompileCommands();
  if (commands.empty()) return broken("is empty");
  Database read;
  for (CompileCommand &command : commands) {
    if (!isCompileCommand(command))
      return broken(fmt::format("has no whole command for '{}'", command.Filename));
    command.Directory = absolutePath(command.Directory, llvm::sys::path::parent_path(path).str());
    command.Filename = absolutePath(command.Filename, command.Directory);
    // Some versions of Bear also record the call that Clang's driver makes to the compiler proper.
    if (llvm::is_contained(command.CommandLine, "-cc1")) continue;
    const std::string real = realPath(command.Filename);
    switch (languageOf(command.Filename, command.Directory, command.CommandLine)) {
    case SourceLanguage::Cxx: read.entries[real].push_back(std::move(command)); break;
    case SourceLanguage::CxxDialect: read.dialectEntries[real].push_back(std::move(command)); break;
    case SourceLanguage::Other:
      if (!real.ends_with(".c")) break;
      std::erase_if(command.CommandLine, [](llvm::StringRef word) { return word.starts_with("-std="); });
      read.cEntries[real].push_back(std::move(command));
      break;
    }
  }
  return read;
}

/// The nearest database or list of flags in the folders above, or in a `build` of theirs. Empty if none.
std::string findDatabase(const std::string &file) {
  for (llvm::StringRef folder = llvm::sys::path::parent_path(file); !folder.empty();
       folder = llvm::sys::path::parent_path(folder))
    for (const std::string &name : {databaseName.str(), "build/" + databaseName.str(), flagsName.str()})
      if (std::string path = absolutePath(name, folder.str()); llvm::sys::fs::exists(path)) return path;
  return "";
}

void sortUnique(std::vector<Command> &commands) {
  std::ranges::sort(commands);
  commands.erase(std::unique(commands.begin(), commands.end()), commands.end());
}

} // namespace

struct CommandFinder::Databases {
  CommandOptions options;
  std::mutex mutex;
  Toolchain toolchain;
  std::map<std::string, Database> byPath;

  static llvm::Expected<std::string> databaseIn(const std::string &folder) {
    const std::string named = absolutePath(folder);
    if (llvm::sys::fs::is_regular_file(named)) return named;
    for (const llvm::StringRef name : {databaseName, flagsName})
      if (std::string path = absolutePath(name, named); llvm::sys::fs::exists(path)) return path;
    return failure(fmt::format(
        "there is no {} in '{}'{}", databaseName.str(), folder,
        llvm::sys::fs::exists(named)
            ? ": CMake writes one with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, and Bear for other builds"
            : ", which does not exist"));
  }

  llvm::Expected<std::string> namedDatabase() const { return databaseIn(options.buildDirectory); }

  llvm::Expected<Database &> open(const std::string &path) {
    llvm::sys::fs::file_status status;
    const bool exists = !llvm::sys::fs::status(path, status);
    if (const auto known = byPath.find(path);
        exists && known != byPath.end() && known->second.status.getSize() == status.getSize() &&
        known->second.status.getLastModificationTime() == status.getLastModificationTime())
      return known->second;
    llvm::Expected<Database> database = readDatabase(path);
    if (!database) return database.takeError();
    database->status = status;
    return byPath[path] = std::move(*database);
  }

  /// With a database, the user's flags after `--` are added to its own.
  Command make(const std::string &file, const std::string &directory, std::vector<std::string> arguments,
               bool addsUsersFlags = false) {
    ExtraFlags extra{options.extraBefore, options.extraAfter};
    if (addsUsersFlags && options.flags)
      extra.after.insert(extra.after.begin(), options.flags->begin(), options.flags->end());
    llvm::Expected<Command> command = toolchain.clean(file, directory, std::move(arguments), extra);
    return command ? std::move(*command) : Command{file, directory, {}, llvm::toString(command.takeError())};
  }

  llvm::Error checkFurtherDatabases() const {
    for (const std::string &folder : options.bodiesFrom)
      if (llvm::Error error = databaseIn(folder).takeError()) return error;
    return llvm::Error::success();
  }

  llvm::Expected<std::vector<Command>> forFile(const std::string &file) {
    if (llvm::Error error = checkFurtherDatabases()) return error;
    const std::string here = absolutePath(".");
    if (options.flags && options.buildDirectory.empty()) return std::vector{make(file, here, *options.flags)};
    llvm::Expected<std::string> path = options.buildDirectory.empty() ? findDatabase(file) : namedDatabase();
    if (!path) return path.takeError();
    if (hasWholeCommand()) return std::vector{make(file, here, *options.flags)};
    if (path->empty()) return std::vector{make(file, here, {})};
    if (path->ends_with(flagsName)) return withFlagsFrom(*path, file);
    llvm::Expected<Database &> database = open(*path);
    if (!database) return database.takeError();
    const std::string real = realPath(file);
    const EntriesByFile &entries =
        database->dialectEntries.contains(real) ? database->dialectEntries : database->entries;
    if (entries.empty()) return std::vector{make(file, here, {}, /*addsUsersFlags=*/true)};

    const bool listed = entries.contains(real);
    std::vector<Command> commands;
    for (const CompileCommand &entry : entries.at(listed ? real : database->lenderTo(real)))
      if (listed || commands.empty()) commands.push_back(fromEntry(file, entry));
    sortUnique(commands);
    return commands;
  }

  Command fromEntry(const std::string &file, const CompileCommand &entry) {
    return make(file, entry.Directory, entry.CommandLine, /*addsUsersFlags=*/!hasWholeCommand());
  }

  bool hasWholeCommand() const { return options.flags && namesCompiler(*options.flags); }

  const Database *tryOpen(const std::string &path) {
    if (path.empty() || path.ends_with(flagsName) || !llvm::sys::fs::exists(path)) return nullptr;
    llvm::Expected<Database &> database = open(path);
    if (database) return &*database;
    llvm::consumeError(database.takeError());
    return nullptr;
  }

  std::string ownDatabaseOf(const Command &command) {
    if (!options.buildDirectory.empty()) return llvm::expectedToOptional(namedDatabase()).value_or("");
    if (!options.flags) return findDatabase(command.file);
    if (!hasWholeCommand()) return "";
    // A build runs its commands in its build folder, or below that.
    for (const std::string &path : {findDatabase(command.directory + "/."), findDatabase(command.file)})
      if (const Database *database = tryOpen(path);
          database && database->entries.contains(realPath(command.file)))
        return path;
    return "";
  }

  llvm::Expected<std::vector<Command>> withFlagsFrom(const std::string &path, const std::string &file) {
    llvm::Expected<std::string> text = readText(path);
    if (!text) return text.takeError();
    std::ranges::replace(*text, '\r', '\n');
    std::vector<std::string> flags;
    for (const llvm::StringRef line : llvm::split(*text, '\n'))
      if (!line.trim().empty()) flags.push_back(line.trim().str());
    Command command =
        make(file, llvm::sys::path::parent_path(path).str(), std::move(flags), /*addsUsersFlags=*/true);
    command.flagFiles.push_back(path);
    return std::vector{std::move(command)};
  }

  llvm::Expected<std::vector<Command>> all() {
    if (llvm::Error error = checkFurtherDatabases()) return error;
    llvm::Expected<std::string> path = namedDatabase();
    if (!path) return path.takeError();
    if (path->ends_with(flagsName))
      return failure(fmt::format("'{}' lists no files: name those to check", *path));
    llvm::Expected<Database &> database = open(*path);
    if (!database) return database.takeError();
    std::vector<Command> commands;
    for (const EntriesByFile *kind : {&database->entries, &database->dialectEntries})
      for (const auto &[real, entries] : *kind)
        for (const CompileCommand &entry : entries)
          commands.emplace_back(fromEntry(entries.front().Filename, entry)).isDialect =
              kind == &database->dialectEntries;
    if (commands.empty()) return failure(fmt::format("the compilation database '{}' has no C++ file", *path));
    sortUnique(commands);
    return commands;
  }
};

CommandFinder::CommandFinder(CommandOptions options) : databases(std::make_unique<Databases>()) {
  databases->options = std::move(options);
}

CommandFinder::~CommandFinder() = default;

llvm::Expected<std::vector<Command>> CommandFinder::forFile(const std::string &file) {
  const std::scoped_lock lock(databases->mutex);
  return databases->forFile(absolutePath(file));
}

llvm::Expected<std::vector<Command>> CommandFinder::all() {
  const std::scoped_lock lock(databases->mutex);
  return databases->all();
}

std::vector<std::string> CommandFinder::databasesOf(const Command &command) {
  const std::scoped_lock lock(databases->mutex);
  std::vector<std::string> paths{databases->ownDatabaseOf(command)};
  for (const std::string &folder : databases->options.bodiesFrom)
    paths.push_back(llvm::expectedToOptional(Databases::databaseIn(folder)).value_or(""));
  std::erase_if(paths, [&](const std::string &path) { return !databases->tryOpen(path); });
  return paths;
}

std::vector<std::string> CommandFinder::sourcesIn(const std::string &database) {
  const std::scoped_lock lock(databases->mutex);
  std::vector<std::string> sources;
  if (const Database *read = databases->tryOpen(database))
    for (const EntriesByFile *kind : {&read->entries, &read->cEntries})
      llvm::append_range(sources, llvm::make_first_range(*kind));
  return sources;
}

std::vector<Command> CommandFinder::listedIn(const std::string &database, const std::string &source) {
  const std::scoped_lock lock(databases->mutex);
  std::vector<Command> commands;
  if (const Database *read = databases->tryOpen(database))
    for (const EntriesByFile *kind : {&read->entries, &read->cEntries})
      if (const auto found = kind->find(source); found != kind->end())
        for (const CompileCommand &entry : found->second)
          commands.push_back(databases->fromEntry(entry.Filename, entry));
  sortUnique(commands);
  return commands;
}

std::vector<Command> shardOf(std::vector<Command> commands, unsigned index, unsigned count) {
  if (commands.empty()) return commands;
  // Paths count from the folder that holds them all, so that checkouts in different places agree.
  llvm::StringRef root = llvm::sys::path::parent_path(commands.front().file);
  for (const Command &command : commands)
    while (root.size() > 1 && !command.file.starts_with(root.str() + "/"))
      root = llvm::sys::path::parent_path(root);
  const auto rankOf = [skipped = root.size()](const Command &command) {
    const std::string path = command.file.substr(skipped);
    return std::pair(llvm::xxh3_64bits(path), path);
  };
  // Equal runs of a hashed order scatter similar files, and a new file moves at most one per shard.
  std::map<std::pair<std::uint64_t, std::string>, std::size_t> places;
  for (const Command &command : commands) places[rankOf(command)];
  std::size_t next = 0;
  for (auto &place : places) place.second = next++;
  std::erase_if(commands,
                [&](const Command &command) { return places.at(rankOf(command)) * count / next != index; });
  return commands;
}

} // namespace crdt::driver
