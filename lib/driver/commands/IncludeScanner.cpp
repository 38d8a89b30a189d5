#include "driver/commands/IncludeScanner.h"

#include "driver/base/FileAccess.h"
#include "driver/commands/Preprocess.h"

#include "clang/Basic/TokenKinds.h"
#include "clang/Lex/DependencyDirectivesScanner.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <set>

namespace crdt::driver {
namespace {

namespace scan = clang::dependency_directives_scan;

struct IncludeDirective {
  std::string name;
  bool quoted = false;
  bool conditional = false;
};

struct ScannedFile {
  std::string path;
  std::vector<IncludeDirective> inclusions;
  std::vector<std::string> names; ///< The names of configured classes that the file spells.
  bool mayHoldMarks = false;      ///< Also set if its includes cannot be followed.
  bool includesMacro = false;
  bool pastesTokens = false;
  unsigned lastVisit = 0;
};

bool spellsMark(llvm::StringRef text) {
  return text.contains("CRDT_TYPE") || text.contains("\"crdt::") || text.contains("crdt/annotations.h");
}

bool spellsWord(llvm::StringRef text, llvm::StringRef word) {
  const auto isWordAt = [&](std::size_t at) {
    return at < text.size() && (llvm::isAlnum(text[at]) || text[at] == '_');
  };
  for (std::size_t at = text.find(word); at != llvm::StringRef::npos; at = text.find(word, at + 1))
    if (!isWordAt(at - 1) && !isWordAt(at + word.size())) return true;
  return false;
}

bool spellsAny(llvm::StringRef text, const std::set<std::string> &names) {
  return spellsMark(text) ||
         llvm::any_of(names, [&](const std::string &name) { return spellsWord(text, name); });
}

/// A line that ends in a backslash may split a word.
std::string withoutSplices(llvm::StringRef text) {
  std::string joined;
  for (std::size_t at; (at = text.find('\\')) != llvm::StringRef::npos;) {
    llvm::StringRef rest = text.substr(at + 1).ltrim(" \t\r");
    const bool splices = rest.consume_front("\n");
    joined += text.take_front(splices ? at : at + 1);
    text = splices ? rest : text.substr(at + 1);
  }
  return joined += text;
}

void readInclusion(ScannedFile &file, llvm::StringRef text, const scan::Directive &directive,
                   bool conditional) {
  const llvm::StringRef operand =
      directive.Tokens.size() > 2 ? text.substr(directive.Tokens[2].Offset, directive.Tokens[2].Length) : "";
  if (operand.size() > 2 && (operand.starts_with('"') || operand.starts_with('<')))
    file.inclusions.push_back(
        {operand.drop_front().drop_back().str(), operand.starts_with('"'), conditional});
  else
    file.includesMacro = true;
}

/// Clang's scanner knows neither the digraph nor the trigraph for `#`.
bool hasDisguisedInclude(std::string_view text) {
  for (const std::string_view hash : {"%:", "?\?="})
    for (std::size_t at = text.find(hash); at != llvm::StringRef::npos; at = text.find(hash, at + 1))
      if (const llvm::StringRef rest = llvm::StringRef(text.substr(at + hash.size())).ltrim();
          rest.starts_with("i") || rest.starts_with("/*"))
        return true;
  return false;
}

/// Whether the directives open with `#ifndef X` and `#define X`.
bool hasIncludeGuard(llvm::StringRef text, llvm::ArrayRef<scan::Directive> directives) {
  const auto macroOf = [&](const scan::Directive &directive) {
    return directive.Tokens.size() > 2 ? text.substr(directive.Tokens[2].Offset, directive.Tokens[2].Length)
                                       : "";
  };
  return directives.size() > 2 && directives[0].Kind == scan::pp_ifndef &&
         directives[1].Kind == scan::pp_define && macroOf(directives[0]) == macroOf(directives[1]);
}

void readDirectives(ScannedFile &file, llvm::StringRef text) {
  llvm::SmallVector<scan::Token> tokens;
  llvm::SmallVector<scan::Directive> directives;

  file.mayHoldMarks |=
      clang::scanSourceForDependencyDirectives(text, tokens, directives) || hasDisguisedInclude(text);
  int depth = 0, guards = hasIncludeGuard(text, directives) ? 1 : 0;
  for (const scan::Directive &directive : directives) {
    switch (directive.Kind) {
    case scan::pp_if:
    case scan::pp_ifdef:
    case scan::pp_ifndef: ++depth; break;
    case scan::pp_else:
    case scan::pp_elif: guards = std::min(guards, depth - 1); break;
    case scan::pp_endif: guards = std::min(guards, --depth); break;
    case scan::pp_include:
    case scan::pp_include_next:
    case scan::pp_import: readInclusion(file, text, directive, depth > guards); break;
    case scan::pp_define:
      file.pastesTokens |= llvm::any_of(
          directive.Tokens, [](const scan::Token &token) { return token.is(clang::tok::hashhash); });
      break;
    case scan::cxx_module_decl:
    case scan::cxx_import_decl:
    case scan::cxx_export_module_decl:
    case scan::cxx_export_import_decl:
    case scan::pp_pragma_include_alias: file.mayHoldMarks = true; break;
    default: break;
    }
  }
}

class IncludeGraph {
public:
  explicit IncludeGraph(std::set<std::string> names) : names(std::move(names)) {}

  struct Reach {
    std::vector<const ScannedFile *> files;
    bool mayLackHeader = false; ///< A header that is yet to be generated may hold anything.
  };

  /// All files that the command could read. None if they cannot be told, or if one of them has marks.
  std::optional<Reach> reach(const Command &command, const ResolvedFlags &path) {
    ScannedFile *main = open(command.file);
    if (!main || !path.isPlain) return std::nullopt;
    Edges &edges = edgesByPath[path.directories];
    std::vector<ScannedFile *> roots{main};
    for (const std::string &name : path.forcedIncludes)
      if (!resolve({name, true}, command.directory, path, roots) || spellsMark(name)) return std::nullopt;

    Reach reached;
    const auto add = [&, visit = ++visits](const std::vector<ScannedFile *> &files) {
      for (ScannedFile *file : files)
        if (std::exchange(file->lastVisit, visit) != visit) reached.files.push_back(file);
    };
    add(roots);
    // First the files that are read whatever the conditions, since only those must find their own headers.
    for (const bool conditional : {false, true}) {
      for (std::size_t next = 0; next != reached.files.size();) {
        const ScannedFile &file = *reached.files[next++];
        if (file.mayHoldMarks) return std::nullopt;
        const IncludedFiles &included = includedBy(file, path, edges);
        reached.mayLackHeader |=
            !conditional && (included.lacksOne || (&file == main && included.lacksQuoted));
        add(conditional ? included.conditionally : included.always);
        if (conditional) add(included.always);
      }
    }
    return reached;
  }

  bool isSpelled(const std::string &name) const { return spelled.contains(name); }

private:
  struct IncludedFiles {
    std::vector<ScannedFile *> always, conditionally;
    bool lacksOne = false;    ///< An #include that stands in no #if finds nothing.
    bool lacksQuoted = false; ///< An #include "..." within an #if finds nothing.
  };
  using Edges = llvm::DenseMap<const ScannedFile *, IncludedFiles>;

  const IncludedFiles &includedBy(const ScannedFile &file, const ResolvedFlags &path, Edges &edges) {
    const auto [entry, isNew] = edges.try_emplace(&file);
    IncludedFiles &included = entry->second;
    if (!isNew) return included;
    for (const IncludeDirective &directive : file.inclusions) {
      if (resolve(directive, llvm::sys::path::parent_path(file.path), path,
                  directive.conditional ? included.conditionally : included.always))
        continue;
      included.lacksOne |= !directive.conditional;
      included.lacksQuoted |= directive.quoted;
    }
    return included;
  }

  bool resolve(const IncludeDirective &inclusion, llvm::StringRef beside, const ResolvedFlags &path,
               std::vector<ScannedFile *> &found) {
    const std::size_t before = found.size();
    const auto look = [&](llvm::StringRef folder) {
      llvm::SmallString<256> candidate(llvm::sys::path::is_absolute(inclusion.name) ? "" : folder);
      llvm::sys::path::append(candidate, inclusion.name);
      if (ScannedFile *file = open(candidate)) found.push_back(file);
    };
    if (inclusion.quoted) look(beside);
    for (const std::string &folder : path.directories) look(folder);
    return found.size() > before;
  }

  ScannedFile *open(llvm::StringRef spelling) {
    const auto [known, isNew] = bySpelling.try_emplace(spelling, nullptr);
    if (!isNew || !llvm::sys::fs::is_regular_file(spelling)) return known->second;
    // With the folder's real name, cycles through `..` or links end.
    const auto [folder, isNewFolder] = realFolders.try_emplace(llvm::sys::path::parent_path(spelling));
    if (isNewFolder) folder->second = realPath(folder->first().str());
    const std::string path = folder->second + "/" + llvm::sys::path::filename(spelling).str();
    const auto [file, isUnread] = byPath.try_emplace(path, ScannedFile{path});
    if (isUnread) read(file->second);
    return known->second = &file->second;
  }

  void read(ScannedFile &file) {
    const std::optional<std::string> bytes = llvm::expectedToOptional(readFile(file.path));
    const std::string text = withoutSplices(bytes.value_or(""));
    file.mayHoldMarks = !bytes || text.find('\0') != std::string::npos || spellsMark(text);
    for (const std::string &name : names)
      if (spellsWord(text, name)) file.names.push_back(*spelled.insert(name).first);
    if (!file.mayHoldMarks) readDirectives(file, text);
  }

  const std::set<std::string> names;
  std::set<std::string> spelled;
  llvm::StringMap<std::string> realFolders;
  llvm::StringMap<ScannedFile *> bySpelling;
  std::map<std::string, ScannedFile> byPath;
  std::map<std::vector<std::string>, Edges> edgesByPath;
  unsigned visits = 0;
};

} // namespace

std::set<std::string> classNamesOf(const frontend::Config *config) {
  std::set<std::string> names;
  if (config)
    for (const frontend::ClassConfig &entry : config->classes) names.insert(entry.identifier());
  return names;
}

std::vector<ScanResult> scanForClasses(const std::vector<Command> &commands,
                                       const std::vector<const frontend::Config *> &configs,
                                       Toolchain &toolchain, bool listFiles) {
  std::set<std::string> allNames;
  for (const frontend::Config *config : std::set(configs.begin(), configs.end()))
    allNames.merge(classNamesOf(config));
  IncludeGraph graph(allNames);

  std::vector<ScanResult> scans(commands.size());
  std::vector<std::size_t> pasting;
  for (std::size_t i = 0; i < commands.size(); ++i) {
    if (commands[i].arguments.empty()) continue;
    const std::set<std::string> names = classNamesOf(configs[i]);
    const std::vector<std::string> extraFlags = configs[i] ? configs[i]->flags : std::vector<std::string>();
    const ResolvedFlags resolved = toolchain.resolve(commands[i], extraFlags);
    const auto reached = graph.reach(commands[i], resolved);
    const auto definesOne = [&](const std::string &flag) {
      return flag.find('=') != std::string::npos && spellsAny(flag, names);
    };
    const auto spellsOne = [&](const ScannedFile *file) {
      return llvm::any_of(file->names, [&](const std::string &name) { return names.contains(name); });
    };
    if (!reached || llvm::any_of(reached->files, spellsOne) ||
        llvm::any_of(commands[i].arguments, definesOne) || llvm::any_of(extraFlags, definesOne) ||
        llvm::any_of(resolved.frontEndFlags, definesOne))
      continue;
    // The headers of a dialect's own toolkit are not on the search path.
    const bool isExact = std::ranges::none_of(reached->files, &ScannedFile::includesMacro) &&
                         (!reached->mayLackHeader || commands[i].isDialect);
    scans[i].outcome = isExact ? ScanResult::Outcome::PassOver : ScanResult::Outcome::Preprocess;
    if (listFiles)
      for (const ScannedFile *file : reached->files) scans[i].files.push_back(file->path);
    if (!isExact || std::ranges::any_of(reached->files, &ScannedFile::pastesTokens)) pasting.push_back(i);
  }
  // A name that no file spells may be put together by a macro.
  for (const std::size_t i : pasting)
    if (!llvm::all_of(classNamesOf(configs[i]),
                      [&](const std::string &name) { return graph.isSpelled(name); }))
      scans[i] = {};
  return scans;
}

ScanResult preprocessForClasses(const Command &command, const frontend::Config *config) {
  const auto files = filesReadBy(command, config ? config->flags : std::vector<std::string>());
  if (!files) return {};
  const std::set<std::string> names = classNamesOf(config);
  for (const std::string &file : *files) {
    const std::optional<std::string> text = llvm::expectedToOptional(readFile(file));
    if (!text || spellsAny(withoutSplices(*text), names)) return {};
  }
  return {ScanResult::Outcome::PassOver, *files};
}

} // namespace crdt::driver
