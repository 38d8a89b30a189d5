#include "driver/Linking.h"

#include "driver/base/Archive.h"
#include "driver/base/FileAccess.h"
#include "frontend/config/Config.h"

#include "llvm/ADT/STLExtras.h"

namespace crdt::driver {
namespace {

void dropRepeatedPaths(std::vector<std::string> &paths) {
  std::ranges::sort(paths);
  paths.erase(std::unique(paths.begin(), paths.end()), paths.end());
}

} // namespace

std::optional<LinkedClasses::Entry> LinkedClasses::find(const std::string &key) const {
  const std::scoped_lock lock(mutex);
  const auto found = entries.find(key);
  return found == entries.end() ? std::nullopt : std::optional(found->second);
}

void LinkedClasses::add(const std::string &key, Entry entry) {
  const std::scoped_lock lock(mutex);
  if (!entries.contains(key)) entries[key] = std::move(entry);
}

FileLinking::FileLinking(SourceIndex *index, const Command &command) : index(index), command(command) {
  if (index) databases = index->databasesOf(command);
}

std::string FileLinking::setting(const frontend::Config *config) const {
  std::string bytes = toBytes(databases);
  if (config && !databases.empty())
    for (const frontend::Word &source : config->sources)
      bytes += toBytes(index->commandOf(source.text, command, databases));
  return bytes;
}

frontend::Definers FileLinking::lookUp(const frontend::Symbol &symbol) {
  frontend::Definers definers = index->definersOf(symbol, command, databases, consultedFiles);
  lookups[symbol] = hashOf(toBytes(definers));
  return definers;
}

bool FileLinking::stillHolds(const ParseSummary &parsed) {
  return llvm::all_of(parsed.lookups, [&](const auto &lookup) {
    return index && hashOf(toBytes(index->definersOf(lookup.first, command, databases, consultedFiles))) ==
                        lookup.second;
  });
}

void FileLinking::prepare(frontend::Request &request, const LinkedClasses *shared) {
  if (!databases.empty())
    request.project = std::make_shared<frontend::Project>(
        frontend::Project{std::bind_front(&FileLinking::lookUp, this), [this](const std::string &file) {
                            return index->commandOf(file, command, databases);
                          }});
  if (!shared) return;
  // Files with the same flags, in which the class is the same so far, would link it to the same code.
  const std::vector<std::string> flags(command.arguments.begin(), command.arguments.end() - 1);
  request.wantsLinked = [this, shared,
                         setting =
                             toBytes(flags, command.directory, databases,
                                     request.config ? request.config->path : "")](const ir::Class &checked) {
    Unlinked &entry = unlinked[{checked.name, checked.location}];
    entry.key = hashOf(setting + fingerprintOf(checked));
    entry.elsewhere = shared->find(entry.key);
    return !entry.elsewhere;
  };
}

void FileLinking::summarise(frontend::Translation &translation, ParseSummary &parsed) {
  parsed.lookups = lookups;
  std::set<const ParseSummary *> added;
  for (std::shared_ptr<const ir::Class> &checked : translation.classes) {
    const auto entry = unlinked.find({checked->name, checked->location});
    if (entry == unlinked.end() || !entry->second.elsewhere) {
      parsed.classes.push_back({fingerprintOf(*checked), outlineOf(*checked)});
      continue;
    }
    checked = nullptr;
    const auto &[linked, inputs] = *entry->second.elsewhere;
    parsed.classes.push_back(linked);
    if (!added.insert(inputs.get()).second) continue;
    llvm::append_range(parsed.filesRead, inputs->filesRead);
    llvm::append_range(parsed.filesMissed, inputs->filesMissed);
    parsed.lookups.insert(inputs->lookups.begin(), inputs->lookups.end());
  }
  dropRepeatedPaths(parsed.filesRead);
  dropRepeatedPaths(parsed.filesMissed);
}

void FileLinking::share(const frontend::Translation &translation, const ParseSummary &parsed,
                        LinkedClasses &shared) const {
  if (unlinked.empty()) return;
  const auto inputs = std::make_shared<ParseSummary>(ParseSummary{
      .filesRead = translation.linkedFiles, .filesMissed = parsed.filesMissed, .lookups = lookups});
  const std::string real = realPath(command.file);
  // The linked code may call back into this file.
  if (llvm::any_of(translation.classes, [&](const auto &checked) {
        return checked && llvm::is_contained(checked->module.files, real);
      }))
    inputs->filesRead = parsed.filesRead;
  dropRepeatedPaths(inputs->filesRead);
  for (const auto &[checked, summary] : llvm::zip(translation.classes, parsed.classes))
    if (checked)
      if (const auto entry = unlinked.find({checked->name, checked->location}); entry != unlinked.end())
        shared.add(entry->second.key, {summary, inputs});
}

} // namespace crdt::driver
