#include "lsp/Framing.h"

#include "llvm/ADT/StringRef.h"

#include <algorithm>

namespace crdt::lsp {
namespace {

constexpr llvm::StringLiteral lengthField = "Content-Length:";

/// The offset just past the first empty line, or npos.
std::size_t endOfHeader(llvm::StringRef header) {
  for (std::size_t at = header.find('\n'); at != llvm::StringRef::npos; at = header.find('\n', at + 1)) {
    const llvm::StringRef rest = header.drop_front(at + 1);
    if (rest.starts_with("\n")) return at + 2;
    if (rest.starts_with("\r\n")) return at + 3;
  }
  return llvm::StringRef::npos;
}

} // namespace

MessageFrame nextFrame(std::string_view input) {
  const std::size_t start = llvm::StringRef(input).find_insensitive(lengthField);
  if (start == llvm::StringRef::npos) // The last few bytes may be the beginning of the field's name.
    return {MessageFrame::Kind::Incomplete, input.size() - std::min(input.size(), lengthField.size())};

  const std::size_t value = start + lengthField.size();
  const llvm::StringRef header = input.substr(value, longestHeader);
  const std::size_t headerSize = endOfHeader(header);
  if (headerSize == llvm::StringRef::npos)
    return header.size() < longestHeader ? MessageFrame{MessageFrame::Kind::Incomplete, start}
                                         : MessageFrame{MessageFrame::Kind::Malformed, value};

  std::size_t length = 0;
  if (header.split('\n').first.trim().getAsInteger(10, length) || length > longestMessage)
    return {MessageFrame::Kind::Malformed, value};

  const std::size_t body = value + headerSize;
  if (input.size() - body < length) return {MessageFrame::Kind::Incomplete, start};
  return {MessageFrame::Kind::Message, body + length, input.substr(body, length)};
}

MessageFrame nextDelimitedFrame(std::string_view input) {
  constexpr std::string_view delimiter = "\n---\n";
  const std::size_t end = input.find(delimiter);
  if (end == std::string_view::npos) return {};
  return {MessageFrame::Kind::Message, end + delimiter.size(), input.substr(0, end)};
}

} // namespace crdt::lsp
