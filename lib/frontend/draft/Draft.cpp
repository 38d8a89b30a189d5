// `--init`: a config file, guessed from the methods and fields of a file's classes.
#include "frontend/draft/Draft.h"

#include "frontend/draft/GuessedMarks.h"
#include "frontend/marks/Candidates.h"
#include "frontend/marks/ClassInventory.h"
#include "frontend/parse/Locations.h"
#include "frontend/parse/Parse.h"

#include <clang/AST/DeclFriend.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/Basic/SourceManager.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/YAMLParser.h>

namespace crdt::frontend {
namespace {

struct DraftEntry {
  const clang::CXXRecordDecl *record = nullptr; ///< Only while its file is parsed.
  std::string name;
  GuessedMarks guessed;
  bool isInMainFile = false;
};

/// `int` stands for each type parameter that has no default, and a small number for any other.
const clang::CXXRecordDecl *exampleOf(ParsedFile &parsedFile, const clang::ClassTemplateDecl &pattern) {
  const clang::TemplateParameterList &parameters = *pattern.getMostRecentDecl()->getTemplateParameters();
  std::vector<std::string> arguments;
  for (const clang::NamedDecl *parameter :
       parameters.asArray().take_front(parameters.getMinRequiredArguments()))
    arguments.emplace_back(llvm::isa<clang::TemplateTypeParmDecl>(parameter) ? "int" : "3");
  const clang::CXXRecordDecl *record = nullptr;
  parsedFile.attempt([&] {
    const clang::QualType type =
        parsedFile.parseType({fmt::format("{}<{}>", pattern.getName().str(), fmt::join(arguments, ", "))},
                             *pattern.getDeclContext()->getRedeclContext());
    if (!type.isNull() && type->getAsCXXRecordDecl())
      record = parsedFile.complete(*type->getAsCXXRecordDecl());
  });
  return record;
}

DraftEntry draftEntry(ParsedFile &parsedFile, const ClassInventory &found,
                      const clang::CXXRecordDecl &written) {
  DraftEntry entry{
      &written, qualifiedName(written), {}, parsedFile.sources().isInMainFile(written.getLocation())};
  const clang::ClassTemplateDecl *pattern = written.getDescribedClassTemplate();
  const auto used = llvm::find_if(found.instances, [&](const clang::CXXRecordDecl *instance) {
    return instance->hasDefinition() && &originOf(*instance) == &written;
  });
  if (used != found.instances.end())
    entry.record = *used;
  else if (written.isDependentContext())
    entry.record = pattern && !written.getDeclContext()->isDependentContext()
                       ? exampleOf(parsedFile, *pattern)
                       : nullptr;
  if (!entry.record) return entry;

  entry.guessed = guessMarks(parsedFile, *entry.record);
  if (used != found.instances.end()) {
    entry.guessed.remarks.insert(entry.guessed.remarks.begin(),
                                 "With no template arguments, each instantiation is checked.");
    return entry;
  }
  entry.name = displayName(parsedFile.context(), typeOf(*entry.record));
  if (pattern && pattern->getTemplateParameters()->getMinRequiredArguments() != 0)
    entry.guessed.remarks.insert(entry.guessed.remarks.begin(), "The template arguments are examples.");
  return entry;
}

void addParts(clang::QualType type, std::set<const clang::CXXRecordDecl *> &parts) {
  const clang::CXXRecordDecl *part = bareType(type)->getAsCXXRecordDecl();
  if (!part) return;
  parts.insert(&originOf(*part));
  if (const auto *container = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(part))
    for (const clang::TemplateArgument &argument : container->getTemplateArgs().asArray())
      if (argument.getKind() == clang::TemplateArgument::Type) addParts(argument.getAsType(), parts);
}

bool isOrdered(const clang::CXXRecordDecl &record) {
  return llvm::any_of(record.decls(), [](const clang::Decl *member) {
    if (const auto *befriended = llvm::dyn_cast<clang::FriendDecl>(member))
      member = befriended->getFriendDecl();
    const clang::FunctionDecl *function = member ? member->getAsFunction() : nullptr;
    return function &&
           llvm::is_contained({clang::OO_Less, clang::OO_Spaceship}, function->getOverloadedOperator());
  });
}

/// A class that others are built from is rarely meant to be used alone if it has an order, as a timestamp
/// does, or hides none of its data.
void setPartsAside(std::vector<DraftEntry> &entries) {
  std::set<const clang::CXXRecordDecl *> parts;
  for (const DraftEntry &entry : entries)
    for (const clang::FieldDecl *field : fieldsOf(*entry.record)) addParts(field->getType(), parts);
  for (DraftEntry &entry : entries) {
    const clang::CXXRecordDecl &record = *entry.record;
    const bool isOpen = record.isClass() && !record.hasPrivateFields() && !record.hasProtectedFields();
    if (entry.guessed.obstacle.empty() && parts.contains(&originOf(record)) && (isOpen || isOrdered(record)))
      entry.guessed.obstacle = "it looks like an inner part of other classes";
  }
}

std::vector<DraftEntry> draftEntries(ParsedFile &parsedFile) {
  const ClassInventory found = takeInventory(parsedFile);
  std::vector<DraftEntry> entries;
  for (const clang::CXXRecordDecl *written : found.written) {
    if (!written->getIdentifier() || written->isLocalClass() || written->isUnion() ||
        hasMark(*written, Mark::Type) || written->getAccess() == clang::AS_private ||
        parsedFile.sources().isInSystemHeader(written->getLocation()))
      continue;
    DraftEntry entry = draftEntry(parsedFile, found, *written);
    if (entry.guessed.evidence != GuessedMarks::Evidence::None) entries.push_back(std::move(entry));
  }
  setPartsAside(entries);
  const auto isStrong = [](const DraftEntry &entry) {
    return entry.guessed.evidence == GuessedMarks::Evidence::Strong;
  };
  // A file that only includes a library speaks for the library's classes.
  if (llvm::any_of(entries, [&](const DraftEntry &entry) { return entry.isInMainFile && isStrong(entry); }) ||
      (llvm::none_of(entries, isStrong) && llvm::any_of(entries, std::mem_fn(&DraftEntry::isInMainFile))))
    std::erase_if(entries, std::not_fn(std::mem_fn(&DraftEntry::isInMainFile)));
  if (llvm::any_of(entries, isStrong))
    for (DraftEntry &entry : entries)
      if (!isStrong(entry)) entry.guessed.obstacle = "it has no merge, message or timestamp";
  return entries;
}

std::string yamlScalar(const std::string &text, const char *special = ",[]{}()<>&*!|#:'\"%@=?") {
  if (text.find_first_of(special) == std::string::npos) return text;
  return fmt::format("\"{}\"", llvm::yaml::escape(text, /*EscapePrintable=*/false));
}

std::string yamlList(const std::vector<std::string> &items) {
  std::vector<std::string> scalars;
  scalars.reserve(items.size());
  for (const std::string &item : items) scalars.push_back(yamlScalar(item));
  return fmt::format("[{}]", fmt::join(scalars, ", "));
}

std::string entryText(const DraftEntry &entry) {
  const GuessedMarks &guessed = entry.guessed;
  std::vector<std::string> lines{"- name: " + yamlScalar(entry.name, "#'\""), "  policies: [ec]"};
  for (const auto &[mark, names] : guessed.marks)
    lines.push_back(fmt::format("  {}: {}", spellingOf(mark).key,
                                mark == Mark::Merge ? yamlScalar(names.front()) : yamlList(names)));
  if (!guessed.clocks.empty())
    lines.push_back(fmt::format("  # clock: {}  # If callers pass unique, growing timestamps.",
                                yamlList(guessed.clocks)));
  std::vector<std::string> conditions;
  conditions.reserve(guessed.conditions.size());
  for (const auto &[method, condition] : guessed.conditions)
    conditions.push_back(fmt::format("{}: {}", yamlScalar(method), yamlScalar(condition)));
  if (!conditions.empty())
    lines.push_back(
        fmt::format("  # require: {{{}}}  # If callers promise it.", fmt::join(conditions, ", ")));
  for (const std::string &remark : guessed.remarks) lines.push_back("  # " + remark);

  std::string text =
      guessed.obstacle.empty() ? "" : fmt::format("  # Not checked, since {}.\n", guessed.obstacle);
  for (const std::string &line : lines)
    text += fmt::format("  {}{}\n", guessed.obstacle.empty() ? "" : "# ", line);
  return text;
}

std::string relativeTo(llvm::StringRef folder, llvm::StringRef path) {
  std::string up;
  for (; !path.starts_with(folder.str() + "/") && folder != "/" && !folder.empty();
       folder = llvm::sys::path::parent_path(folder))
    up += "../";
  return folder.size() <= 1 ? path.str() : up + path.drop_front(folder.size() + 1).str();
}

/// The source files named as the headers that lack bodies, beside them or in a `src` folder above.
std::string sourcesText(const std::vector<DraftEntry> &entries, llvm::StringRef folder) {
  std::set<std::string> headers;
  for (const DraftEntry &entry : entries)
    headers.insert(entry.guessed.lackBodies.begin(), entry.guessed.lackBodies.end());
  std::vector<std::string> sources;
  for (const std::string &header : headers)
    for (const char *near : {".", "src", "../src", "../../src"})
      for (const char *extension : {".cpp", ".cc", ".cxx"}) {
        llvm::SmallString<256> path(llvm::sys::path::parent_path(header));
        llvm::sys::path::append(path, near, llvm::sys::path::stem(header) + extension);
        llvm::sys::path::remove_dots(path, true);
        if (path != header && llvm::sys::fs::is_regular_file(path) &&
            !llvm::is_contained(sources, relativeTo(folder, path)))
          sources.push_back(relativeTo(folder, path));
      }
  if (headers.empty()) return "";
  if (sources.empty()) return "# Some bodies are in other files. Name those:\n# sources: [src/file.cpp]\n";
  return fmt::format("# Where the missing bodies are, relative to this file.\nsources: {}\n",
                     yamlList(sources));
}

} // namespace

Draft draftConfig(const std::vector<Request> &requests) {
  Draft draft;
  std::vector<DraftEntry> entries;
  for (const Request &request : requests) {
    Translation result;
    std::vector<DraftEntry> found;
    parse(request, result, [&](ParsedFile &parsedFile) { found = draftEntries(parsedFile); });
    for (DraftEntry &entry : found)
      if (llvm::none_of(entries, [&](const DraftEntry &other) { return other.name == entry.name; }))
        entries.push_back(std::move(entry));
    llvm::append_range(draft.problems, result.problems);
  }
  draft.text = "# A draft of .crdt-check.yaml, guessed from the shapes of the classes. Read it before you "
               "rely on it:\n"
               "# a verdict covers only the methods that are named here.\n";
  if (!requests.empty() && requests.front().config && !requests.front().config->flags.empty())
    draft.text += fmt::format("flags: {}\n", yamlList(requests.front().config->flags));
  llvm::SmallString<256> here;
  if (!llvm::sys::fs::real_path(".", here)) draft.text += sourcesText(entries, here);
  draft.text += "classes:\n";
  for (const DraftEntry &entry : entries) draft.text += (draft.classes++ == 0 ? "" : "\n") + entryText(entry);
  return draft;
}

} // namespace crdt::frontend
