// How the protocol names files and places in them, and the parameters that we read.
#pragma once

#include "ir/Location.h"

#include "llvm/Support/JSON.h"

namespace crdt::lsp {

/// Line and character count from 0, the character in UTF-16 units.
struct TextPosition {
  std::int64_t line = 0;
  std::int64_t character = 0;
};

struct TextRange {
  TextPosition start, end;
};

/// A position past the end of its line, or of the text, stands for that end.
std::size_t offsetOf(std::string_view text, TextPosition position);
TextRange rangeOf(std::string_view text, const ir::Location &location);

/// The path of a `file:` URI, and nothing for any other.
std::optional<std::string> pathOfUri(llvm::StringRef uri);
std::string uriOfPath(llvm::StringRef path);

/// One spelling for each file, which need not exist.
std::string canonicalPath(llvm::StringRef path);

struct TextChange {
  std::optional<TextRange> range; ///< With no range, the whole text is replaced.
  std::string text;
};

/// The parameters of every `textDocument/` method that we serve. Each method has some of them.
struct DocumentParams {
  std::string uri;
  std::optional<std::int64_t> version;
  std::optional<std::string> text;
  std::vector<TextChange> changes;
  std::optional<TextPosition> position;
  std::optional<TextRange> range;
  bool wantsQuickFixes = true; ///< False if a request for code actions names only other kinds.
  bool isAutomatic = false;    ///< The editor asks for code actions of its own accord.
};

bool fromJSON(const llvm::json::Value &value, TextPosition &position, llvm::json::Path path);
bool fromJSON(const llvm::json::Value &value, TextRange &range, llvm::json::Path path);
bool fromJSON(const llvm::json::Value &value, TextChange &change, llvm::json::Path path);
bool fromJSON(const llvm::json::Value &value, DocumentParams &params, llvm::json::Path path);
llvm::json::Value toJSON(const TextPosition &position);
llvm::json::Value toJSON(const TextRange &range);

/// Its one argument is a WorkspaceEdit.
inline constexpr llvm::StringLiteral applyFixCommand = "crdt-check.applyFix";

/// What `initialize` tells us.
struct ClientSettings {
  std::optional<std::int64_t> process;
  bool relatedInformation = false;
  bool markdown = false;
  bool watchesFiles = false;
  bool actionLiterals = false; ///< Otherwise a code action is a command, which we carry out by `applyEdit`.
  bool appliesEdits = false;
  bool preferredActions = false;
  bool versionedEdits = false;
  std::int64_t pauseMilliseconds = 200;
};

/// A setting that is missing or of the wrong type keeps its default.
ClientSettings readClient(const llvm::json::Value &params);

/// The member at a path of keys, or null.
const llvm::json::Value &memberAt(const llvm::json::Value &value,
                                  std::initializer_list<llvm::StringRef> keys);

} // namespace crdt::lsp
