#include "frontend/draft/Draft.h"

#include "frontend/config/Config.h"
#include "frontend/draft/DraftEntry.h"
#include "frontend/parse/Parse.h"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/Path.h>

namespace crdt::frontend {
namespace {

std::string currentFolder() {
  llvm::SmallString<256> here;
  return llvm::sys::fs::real_path(".", here) ? "/" : here.str().str();
}

std::string relativeTo(llvm::StringRef folder, llvm::StringRef path) {
  std::string up;
  for (; !path.starts_with(folder.str() + "/") && folder != "/" && !folder.empty();
       folder = llvm::sys::path::parent_path(folder))
    up += "../";
  return folder.size() <= 1 ? path.str() : up + path.drop_front(folder.size() + 1).str();
}

/// What a draft says before its classes.
struct DraftHead {
  std::vector<std::string> flags, sources;
  bool lacksBodies = false;

  std::string text() const {
    std::string text = flags.empty() ? "" : fmt::format("flags: {}\n", yamlList(flags));
    if (!sources.empty())
      text += fmt::format("# Where the missing bodies are, relative to this file.\nsources: {}\n",
                          yamlList(sources));
    else if (lacksBodies)
      text += "# Some bodies are in other files. Name those:\n# sources: [src/file.cpp]\n";
    return text;
  }

  /// Adds the source files named as the headers that lack bodies, beside them or in a `src` folder above.
  /// Gives whether any is new.
  bool addSourcesFor(const std::vector<DraftEntry> &entries) {
    const std::size_t before = sources.size();
    for (const DraftEntry &entry : entries)
      for (const std::string &header : entry.guessed.lackBodies) {
        lacksBodies = true;
        for (const char *near : {".", "src", "../src", "../../src"})
          for (const char *extension : {".cpp", ".cc", ".cxx"}) {
            llvm::SmallString<256> path(llvm::sys::path::parent_path(header));
            llvm::sys::path::append(path, near, llvm::sys::path::stem(header) + extension);
            llvm::sys::path::remove_dots(path, true);
            const std::string relative = relativeTo(currentFolder(), path);
            if (path != header && llvm::sys::fs::is_regular_file(path) &&
                !llvm::is_contained(sources, relative))
              sources.push_back(relative);
          }
      }
    return sources.size() != before;
  }
};

} // namespace

Request withConfig(Request request, const std::string &text) {
  llvm::SmallString<256> path(currentFolder());
  llvm::sys::path::append(path, ".crdt-check.yaml");
  request.config = parseConfig(path.str().str(), text).config;
  return request;
}

Draft draftConfig(const std::vector<Request> &requests, const TryConfig &tryConfig) {
  Draft draft;
  DraftHead head;
  std::set<ir::Location> known;
  std::set<std::string> names;
  std::string classes;
  for (const Request &request : requests) {
    if (request.config && head.flags.empty()) head.flags = request.config->flags;
    Translation result;
    std::vector<DraftEntry> entries;
    // Roles are guessed from bodies, so the file is read again with the sources that hold them. With
    // a compilation database, none are missing.
    do {
      result = {};
      parse(withConfig(request, head.text()), result,
            [&](ParsedFile &parsedFile) { entries = findEntries(parsedFile, known, requests.size() > 1); });
    } while (head.addSourcesFor(entries));
    llvm::append_range(draft.problems, result.problems);
    std::erase_if(entries, [&](const DraftEntry &entry) { return !names.insert(entry.name).second; });
    tryEntries(entries, request, head.text(), tryConfig);
    for (const DraftEntry &entry : entries) {
      known.insert(entry.location);
      classes += (draft.classes++ == 0 ? "" : "\n") + entryText(entry);
    }
  }
  draft.text = "# A draft of .crdt-check.yaml, guessed from the shapes of the classes. Read it before you "
               "rely on it:\n"
               "# a verdict covers only the methods that are named here.\n" +
               head.text() + "classes:\n" + classes;
  return draft;
}

} // namespace crdt::frontend
