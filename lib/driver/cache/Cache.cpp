#include "driver/cache/Cache.h"

#include "driver/base/Archive.h"
#include "driver/base/FileAccess.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

namespace crdt::driver {
namespace {

struct FileEntry {
  ParseSummary parsed;
  std::vector<ContentHash> states; ///< Of Parsed::filesRead.
};

/// The options, less the pointers and callbacks among them.
class OptionsWriter : public BasicArchiveWriter<OptionsWriter> {
public:
  void writeOther(const std::atomic<bool> *) {}
  template <std::same_as<prove::QuerySink> T> void writeOther(const T &) {}
};

/// A link that is pointed elsewhere moves every location, even if the text is the same.
ContentHash stateOfText(const std::string &real, std::string_view text) {
  return hashOf(real + hashOf(text));
}

constexpr std::string_view unreadableState = "unreadable";

bool readsClock(llvm::StringRef source) { return source.contains("__DATE__") || source.contains("__TIME"); }

} // namespace

Cache::Cache(const std::string &directory, RecentChecks *recent, const check::Options &options,
             std::string_view wording)
    : directory(directory.empty() ? "" : absolutePath(directory)), recent(recent) {
  OptionsWriter writer;
  writer(fingerprintOfTool(), options, wording);
  salt = hashOf(writer.bytes);
}

std::string Cache::pathOf(const std::string &key) const {
  const ContentHash name = hashOf(salt + key);
  return directory + "/" + name.substr(0, 2) + "/" + name.substr(2);
}

std::optional<std::string> Cache::load(const std::string &key) const {
  const std::string path = pathOf(key);
  if (directory.empty() || !llvm::sys::fs::is_regular_file(path)) return std::nullopt;
  const std::optional<std::string> bytes = llvm::expectedToOptional(readFile(path));
  if (!bytes || bytes->size() < salt.size()) return std::nullopt;
  std::string content = bytes->substr(salt.size());
  if (!bytes->starts_with(hashOf(salt + key + content))) return std::nullopt;
  return content;
}

void Cache::store(const std::string &key, const std::string &content) const {
  const std::string path = pathOf(key);
  if (directory.empty() ||
      llvm::sys::fs::create_directories(llvm::sys::path::parent_path(path), true, llvm::sys::fs::all_all))
    return;
  llvm::consumeError(replaceFile(path, hashOf(salt + key + content) + content));
}

std::string Cache::stateOf(const std::string &path) {
  const std::scoped_lock lock(mutex);
  const auto [state, isNew] = states.try_emplace(path);
  if (!isNew || !llvm::sys::fs::exists(path)) return state->second;
  // Reading a pipe again would give other text, or never end.
  const std::optional<std::string> text =
      llvm::sys::fs::is_regular_file(path) ? llvm::expectedToOptional(readFile(path)) : std::nullopt;
  state->second = text                                ? stateOfText(realPath(path), *text)
                  : llvm::sys::fs::is_directory(path) ? hashOf(realPath(path))
                                                      : std::string(unreadableState);
  return state->second;
}

std::optional<ParseSummary> Cache::findFile(const std::string &setting) {
  std::optional<FileEntry> entry = fromBytes<FileEntry>(load("file" + setting).value_or(""));
  if (!entry || entry->states.size() != entry->parsed.filesRead.size()) return std::nullopt;
  for (std::size_t i = 0; i < entry->states.size(); ++i)
    if (stateOf(entry->parsed.filesRead[i]) != entry->states[i]) return std::nullopt;
  for (const std::string &path : entry->parsed.filesMissed)
    if (!stateOf(path).empty()) return std::nullopt;
  return std::move(entry->parsed);
}

void Cache::storeFile(const std::string &setting, const ParseSummary &parsed,
                      const report::Sources &sources) {
  FileEntry entry{parsed};
  for (const std::string &path : parsed.filesRead) entry.states.push_back(stateOf(path));
  if (llvm::is_contained(entry.states, unreadableState)) return;
  for (const auto &[path, text] : sources)
    if (const ContentHash state = stateOf(path);
        (!state.empty() && state != stateOfText(path, *text)) || readsClock(*text))
      return;
  store("file" + setting, toBytes(entry));
}

std::optional<report::ClassReport> Cache::findClass(const std::string &fingerprint) const {
  return fromBytes<report::ClassReport>(load("class" + fingerprint).value_or(""));
}

void Cache::storeClass(const std::string &fingerprint, const report::ClassReport &report) const {
  store("class" + fingerprint, toBytes(report));
}

std::string Cache::keyOfLastCheck(const ir::Class &checked) const {
  return "last" + toBytes(salt, checked.location.file, checked.name);
}

LastCheck Cache::findLastCheck(const ir::Class &checked) {
  const std::string key = keyOfLastCheck(checked);
  if (recent) {
    const std::scoped_lock lock(mutex);
    if (const auto kept = std::ranges::find(*recent, key, &RecentChecks::value_type::first);
        kept != recent->end())
      return fromBytes<LastCheck>(kept->second).value_or(LastCheck());
  }
  return fromBytes<LastCheck>(load(key).value_or("")).value_or(LastCheck());
}

void Cache::storeLastCheck(const ir::Class &checked, const LastCheck &last) {
  constexpr std::size_t mostRecent = 256;
  const std::string key = keyOfLastCheck(checked);
  std::string bytes = toBytes(last);
  store(key, bytes);
  if (!recent) return;
  const std::scoped_lock lock(mutex);
  std::erase_if(*recent, [&](const auto &kept) { return kept.first == key; });
  recent->emplace_back(key, std::move(bytes));
  if (recent->size() > mostRecent) recent->pop_front();
}

} // namespace crdt::driver
