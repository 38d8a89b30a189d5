// How the protocol names files and places in them, and the parameters that we read.
#pragma once

#include "ir/Location.h"

#include "llvm/Support/JSON.h"

namespace crdt::lsp {

/// Both count from 0, the character in UTF-16 units.
struct Position {
  std::int64_t line = 0;
  std::int64_t character = 0;
};

struct Range {
  Position start, end;
};

/// A position past the end of its line, or of the text, stands for that end.
std::size_t offsetOf(std::string_view text, Position position);
Range rangeOf(std::string_view text, const ir::Location &location);

/// Nothing unless it is a `file:` URI.
std::optional<std::string> pathOfUri(llvm::StringRef uri);
std::string uriOfPath(llvm::StringRef path);

/// One spelling for each file, which need not exist.
std::string canonicalPath(llvm::StringRef path);

struct TextChange {
  std::optional<Range> range; ///< Else the whole text.
  std::string text;
};

/// The parameters of every `textDocument/` method that we serve. Each method has some of them.
struct DocumentParams {
  std::string uri;
  std::optional<std::int64_t> version;
  std::optional<std::string> text;
  std::vector<TextChange> changes;
  std::optional<Position> position;
  std::optional<Range> range;
};

bool fromJSON(const llvm::json::Value &value, Position &position, llvm::json::Path path);
bool fromJSON(const llvm::json::Value &value, Range &range, llvm::json::Path path);
bool fromJSON(const llvm::json::Value &value, TextChange &change, llvm::json::Path path);
bool fromJSON(const llvm::json::Value &value, DocumentParams &params, llvm::json::Path path);
llvm::json::Value toJSON(const Position &position);
llvm::json::Value toJSON(const Range &range);

/// What `initialize` tells us.
struct Client {
  std::optional<std::int64_t> process;
  bool relatedInformation = false;
  bool markdown = false;
  bool watchesFiles = false;
  std::int64_t pauseMilliseconds = 200;
};

/// What is missing or of the wrong type keeps its default.
Client readClient(const llvm::json::Value &params);

/// The member at a path of keys, or null.
const llvm::json::Value &memberAt(const llvm::json::Value &value,
                                  std::initializer_list<llvm::StringRef> keys);

} // namespace crdt::lsp
