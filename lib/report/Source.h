// Users' text, on its way into a report.
#pragma once

#include "report/Report.h"

namespace crdt::report {

/// Finds lines. A file that `sources` lacks is read from disk. One thread at a time.
class SourceFiles {
public:
  explicit SourceFiles(const Sources &sources) : sources(sources) {}

  /// The text of a file. Empty if the file cannot be read.
  std::string_view text(const std::string &file) const;
  /// One line, without its line end. None if there is no such line.
  std::optional<std::string_view> line(const std::string &file, unsigned number) const;
  std::optional<std::size_t> offsetOf(const ir::Location &location) const;
  /// The place just after the location's last byte.
  ir::Location endOf(const ir::Location &location) const;

private:
  struct File {
    std::shared_ptr<const std::string> text;
    std::vector<std::size_t> lineStarts;
  };
  const File &open(const std::string &path) const;

  const Sources &sources;
  mutable std::map<std::string, File> files;
};

/// How absolute paths are shown.
struct PathNames {
  std::string base;                         ///< Paths below this folder are shown relative to it.
  std::map<std::string, std::string> given; ///< Files that the user named are shown as they were named.

  std::string operator()(const std::string &path) const;
};

/// The text, with U+FFFD for each byte that is not UTF-8.
std::string validUtf8(std::string_view text);

/// Safe for a terminal: control characters become <U+001B> and stray bytes <FF>, as in Clang.
std::string printable(std::string_view text);

/// Printable, and safe in an element or a quoted attribute. Tabs and line feeds stay.
std::string escapedHtml(std::string_view text);

/// The columns that printable text takes on a terminal.
std::size_t displayWidth(std::string_view text);

inline constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";

} // namespace crdt::report
