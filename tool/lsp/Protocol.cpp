#include "lsp/Protocol.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <algorithm>

namespace crdt::lsp {
namespace json = llvm::json;
namespace {

/// Without its end, which is LF, CRLF or CR. Empty, at the text's end, if there is no such line.
std::string_view lineAt(std::string_view text, std::int64_t line) {
  for (;; --line) {
    const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
    if (line <= 0 || text.empty()) return text.substr(0, end);
    text.remove_prefix(std::min(text.size(), end + (text.substr(end, 2) == "\r\n" ? 2 : 1)));
  }
}

/// Drops the first character, and returns its length in UTF-16 units. A stray byte is one character.
int takeCharacter(std::string_view &text) {
  const auto *bytes = reinterpret_cast<const llvm::UTF8 *>(text.data());
  const unsigned size = std::max(llvm::getUTF8SequenceSize(bytes, bytes + text.size()), 1U);
  text.remove_prefix(size);
  return size == 4 ? 2 : 1;
}

std::int64_t utf16Length(std::string_view text) {
  std::int64_t units = 0;
  while (!text.empty()) units += takeCharacter(text);
  return units;
}

} // namespace

std::size_t offsetOf(std::string_view text, TextPosition position) {
  std::string_view rest = lineAt(text, position.line);
  for (std::int64_t units = 0; units < position.character && !rest.empty();) units += takeCharacter(rest);
  return rest.data() - text.data();
}

TextRange rangeOf(std::string_view text, const ir::Location &location) {
  TextPosition start{std::max(location.line, 1U) - 1, std::max(location.column, 1U) - 1};
  const std::string_view line = lineAt(text, start.line);
  if (line.empty()) return {start, start};

  const std::string_view before = line.substr(0, start.character);
  start.character = utf16Length(before);
  const std::string_view marked = text.substr(before.data() + before.size() - text.data(), location.length);
  const std::size_t lastBreak = marked.rfind('\n');
  if (lastBreak == std::string_view::npos)
    return {start, {start.line, start.character + utf16Length(marked)}};
  return {start, {start.line + std::ranges::count(marked, '\n'), utf16Length(marked.substr(lastBreak + 1))}};
}

std::optional<std::string> pathOfUri(llvm::StringRef uri) {
  if (!uri.consume_front_insensitive("file:")) return std::nullopt;
  if (uri.consume_front("//")) uri.consume_front("localhost");
  if (!uri.starts_with("/")) return std::nullopt;
  std::string path;
  for (std::size_t i = 0; i < uri.size(); ++i) {
    if (uri[i] == '%' && i + 2 < uri.size() && llvm::isHexDigit(uri[i + 1]) && llvm::isHexDigit(uri[i + 2])) {
      path += static_cast<char>(llvm::hexFromNibbles(uri[i + 1], uri[i + 2]));
      i += 2;
    } else {
      path += uri[i];
    }
  }
  return path;
}

std::string uriOfPath(llvm::StringRef path) {
  std::string uri = "file://";
  for (const char c : path) {
    if (llvm::isAlnum(c) || llvm::StringRef("/-._~").contains(c))
      uri += c;
    else
      uri += "%" + llvm::toHex(llvm::StringRef(&c, 1));
  }
  return uri;
}

std::string canonicalPath(llvm::StringRef path) {
  llvm::SmallString<256> real;
  if (!llvm::sys::fs::real_path(path, real)) return std::string(real);
  if (llvm::sys::fs::real_path(llvm::sys::path::parent_path(path), real)) return path.str();
  llvm::sys::path::append(real, llvm::sys::path::filename(path));
  return std::string(real);
}

bool fromJSON(const json::Value &value, TextPosition &position, json::Path path) {
  json::ObjectMapper object(value, path);
  return object && object.map("line", position.line) && object.map("character", position.character);
}

bool fromJSON(const json::Value &value, TextRange &range, json::Path path) {
  json::ObjectMapper object(value, path);
  return object && object.map("start", range.start) && object.map("end", range.end);
}

bool fromJSON(const json::Value &value, TextChange &change, json::Path path) {
  json::ObjectMapper object(value, path);
  return object && object.map("range", change.range) && object.map("text", change.text);
}

bool fromJSON(const json::Value &value, DocumentParams &params, json::Path path) {
  json::ObjectMapper object(value, path);
  if (!object) return false;
  // Kinds form a hierarchy, with the empty kind at its root.
  if (const json::Array *only = memberAt(value, {"context", "only"}).getAsArray(); only && !only->empty())
    params.wantsQuickFixes =
        llvm::is_contained(*only, json::Value("quickfix")) || llvm::is_contained(*only, json::Value(""));
  constexpr int automatic = 2;
  params.isAutomatic = memberAt(value, {"context", "triggerKind"}) == automatic;
  json::ObjectMapper document(memberAt(value, {"textDocument"}), path.field("textDocument"));
  return document && document.map("uri", params.uri) && document.map("version", params.version) &&
         document.map("text", params.text) && object.mapOptional("contentChanges", params.changes) &&
         object.map("position", params.position) && object.map("range", params.range);
}

json::Value toJSON(const TextPosition &position) {
  return json::Object{{"line", position.line}, {"character", position.character}};
}

json::Value toJSON(const TextRange &range) {
  return json::Object{{"start", range.start}, {"end", range.end}};
}

ClientSettings readClient(const json::Value &params) {
  const json::Value &document = memberAt(params, {"capabilities", "textDocument"});
  const json::Value &workspace = memberAt(params, {"capabilities", "workspace"});
  const json::Array *formats = memberAt(document, {"hover", "contentFormat"}).getAsArray();
  ClientSettings client;
  client.process = memberAt(params, {"processId"}).getAsInteger();
  client.relatedInformation = memberAt(document, {"publishDiagnostics", "relatedInformation"}) == true;
  client.markdown = formats && llvm::is_contained(*formats, json::Value("markdown"));
  client.watchesFiles = memberAt(workspace, {"didChangeWatchedFiles", "dynamicRegistration"}) == true;
  client.actionLiterals =
      memberAt(document, {"codeAction", "codeActionLiteralSupport"}).getAsObject() != nullptr;
  client.appliesEdits = memberAt(workspace, {"applyEdit"}) == true;
  client.preferredActions = memberAt(document, {"codeAction", "isPreferredSupport"}) == true;
  client.versionedEdits = memberAt(workspace, {"workspaceEdit", "documentChanges"}) == true;
  if (const auto pause = memberAt(params, {"initializationOptions", "pauseMilliseconds"}).getAsInteger())
    client.pauseMilliseconds = std::clamp<std::int64_t>(*pause, 0, 60'000);
  return client;
}

const json::Value &memberAt(const json::Value &value, std::initializer_list<llvm::StringRef> keys) {
  static const json::Value null = nullptr;
  const json::Value *member = &value;
  for (const llvm::StringRef key : keys) {
    const json::Object *object = member->getAsObject();
    member = object ? object->get(key) : nullptr;
    if (!member) return null;
  }
  return *member;
}

} // namespace crdt::lsp
