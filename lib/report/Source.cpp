#include "report/Source.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Unicode.h"

#include <algorithm>
#include <fmt/format.h>

namespace crdt::report {

const SourceFiles::File &SourceFiles::open(const std::string &path) const {
  const auto [entry, isNew] = files.try_emplace(path);
  File &file = entry->second;
  if (!isNew) return file;
  if (const auto parsed = sources.find(path); parsed != sources.end()) {
    file.text = parsed->second;
  } else {
    const auto buffer = llvm::MemoryBuffer::getFile(path);
    file.text = std::make_shared<const std::string>(buffer ? (*buffer)->getBuffer().str() : "");
  }
  const std::string &text = *file.text;
  if (!text.empty()) file.lineStarts.push_back(0);
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '\n' || (text[i] == '\r' && text[i + 1] != '\n')) file.lineStarts.push_back(i + 1);
  return file;
}

std::string_view SourceFiles::text(const std::string &file) const { return *open(file).text; }

std::optional<std::string_view> SourceFiles::line(const std::string &file, unsigned number) const {
  const std::optional<std::size_t> start = offsetOf({file, number, 1});
  if (!start) return std::nullopt;
  const std::string_view rest = text(file).substr(*start);
  return rest.substr(0, rest.find_first_of("\r\n"));
}

std::optional<std::size_t> SourceFiles::offsetOf(const ir::Location &location) const {
  if (location.line == 0) return std::nullopt;
  const File &file = open(location.file);
  if (location.line > file.lineStarts.size()) return std::nullopt;
  const std::size_t offset = file.lineStarts[location.line - 1] + std::max(location.column, 1U) - 1;
  if (offset > file.text->size()) return std::nullopt;
  return offset;
}

ir::Location SourceFiles::endOf(const ir::Location &location) const {
  const std::optional<std::size_t> start = offsetOf(location);
  if (!start) return {location.file, location.line, location.column + location.length};
  const std::size_t end = *start + location.length;
  const std::vector<std::size_t> &starts = open(location.file).lineStarts;
  const auto next = std::ranges::upper_bound(starts, end);
  return {location.file, static_cast<unsigned>(next - starts.begin()),
          static_cast<unsigned>(end - next[-1] + 1)};
}

std::string PathNames::operator()(const std::string &path) const {
  if (const auto named = given.find(path); named != given.end()) return named->second;
  if (base.size() > 1 && path.starts_with(base + "/")) return path.substr(base.size() + 1);
  return path;
}

std::string validUtf8(std::string_view text) {
  return llvm::json::isUTF8(text) ? std::string(text) : llvm::json::fixUTF8(text);
}

std::string printable(std::string_view text) {
  std::string shown;
  const auto *next = reinterpret_cast<const llvm::UTF8 *>(text.data());
  const auto *const end = next + text.size();
  while (next != end) {
    const llvm::UTF8 *start = next;
    llvm::UTF32 character = 0;
    if (llvm::convertUTF8Sequence(&next, end, &character, llvm::strictConversion) != llvm::conversionOK) {
      shown += fmt::format("<{:02X}>", *start);
      next = start + 1;
    } else if (llvm::sys::unicode::isPrintable(static_cast<int>(character))) {
      shown.append(start, next);
    } else {
      shown += fmt::format("<U+{:04X}>", character);
    }
  }
  return shown;
}

std::string escapedHtml(std::string_view text) {
  std::string escaped;
  llvm::raw_string_ostream out(escaped);
  for (std::size_t end; (end = text.find_first_of("\t\n")) != std::string_view::npos;
       text.remove_prefix(end + 1)) {
    llvm::printHTMLEscaped(printable(text.substr(0, end)), out);
    out << text[end];
  }
  llvm::printHTMLEscaped(printable(text), out);
  return escaped;
}

std::size_t displayWidth(std::string_view text) {
  const int width = llvm::sys::unicode::columnWidthUTF8(text);
  return width < 0 ? text.size() : static_cast<std::size_t>(width);
}

} // namespace crdt::report
