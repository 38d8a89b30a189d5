// Diagnostics as Clang prints them, and the table of classes by policies.
#include "report/Formats.h"
#include "report/Wording.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace crdt::report {
namespace {

namespace ansi {
constexpr std::string_view plain = "", bold = "1", red = "1;31", green = "1;32", yellow = "1;33",
                           blue = "1;34", magenta = "1;35", cyan = "1;36";
} // namespace ansi

/// Bytes of a long line that are shown on either side of the caret.
constexpr std::size_t snippetReach = 160;

std::string expandTabs(std::string_view text) {
  std::string shown;
  for (std::size_t tab; (tab = text.find('\t')) != std::string_view::npos; text.remove_prefix(tab + 1)) {
    shown += printable(text.substr(0, tab));
    shown.append(8 - displayWidth(shown) % 8, ' ');
  }
  return shown + printable(text);
}

class TextWriter {
public:
  TextWriter(const Report &report, const FormatOptions &options, llvm::raw_ostream &out)
      : report(report), options(options), out(out), files(report.sources) {}

  void write() {
    for (const Diagnostic &problem : report.problems) writeDiagnostic(problem);
    for (const ClassReport &told : report.classes) {
      toldNotes.clear();
      for (const Diagnostic &diagnostic : told.diagnostics) writeDiagnostic(diagnostic);
    }
    if (options.matrix && !report.classes.empty()) writeMatrix();
  }

private:
  struct Cell {
    std::string text;
    std::string_view colour;
  };

  std::string paint(std::string_view colour, const std::string &text) const {
    return options.colour && !colour.empty() ? fmt::format("\x1b[{}m{}\x1b[0m", colour, text) : text;
  }

  void writeDiagnostic(const Diagnostic &diagnostic) {
    const bool allIsWell = diagnostic.severity == Severity::Remark && diagnostic.check != checks::suggest;
    if (allIsWell && options.quiet) return;
    wroteAny = true;
    const std::string_view colour = diagnostic.severity == Severity::Error     ? ansi::red
                                    : diagnostic.severity == Severity::Warning ? ansi::magenta
                                                                               : ansi::blue;
    writeHeading(diagnostic.location, colour, severityWord(diagnostic.severity));
    out << paint(ansi::bold, fmt::format("{} [{}]", printable(diagnostic.message), diagnostic.check)) << '\n';
    std::set<ir::Location> shown{diagnostic.location};
    if (diagnostic.severity != Severity::Remark) writeSnippet(diagnostic.location);
    for (const Note &note : notesToShow(diagnostic)) {
      writeHeading(note.location, ansi::cyan, "note");
      for (const llvm::StringRef line : llvm::split(note.message, '\n')) out << printable(line) << '\n';
      if (shown.insert(note.location).second) writeSnippet(note.location);
    }
    if (diagnostic.fixes.empty()) return;
    for (const Edit &edit : diagnostic.fixes.front().edits) {
      writeHeading(edit.location, ansi::cyan, "note");
      out << "--fix makes this change\n";
      writeSnippet(edit.location, edit.text);
    }
  }

  /// One history often refutes several claims of a class, and is told once.
  std::vector<Note> notesToShow(const Diagnostic &diagnostic) {
    if (!checks::refutes(diagnostic.check)) return diagnostic.notes;
    const auto [first, isNew] = toldNotes.try_emplace(diagnostic.notes, diagnostic.policy);
    if (isNew) return diagnostic.notes;
    return {{diagnostic.location, "the history is the same as under " + first->second}};
  }

  void writeHeading(const ir::Location &location, std::string_view colour, std::string_view kind) {
    std::string place = location.file.empty() ? "crdt-check" : printable(options.paths(location.file));
    if (location.line) place += fmt::format(":{}:{}", location.line, std::max(location.column, 1U));
    out << paint(ansi::bold, place + ": ") << paint(colour, std::string(kind) + ": ");
  }

  void writeSnippet(const ir::Location &location, std::string_view replacement = {}) {
    std::string_view line = files.line(location.file, location.line).value_or("");
    std::size_t caret = std::min<std::size_t>(std::max(location.column, 1U) - 1, line.size());
    std::size_t hidden = caret > snippetReach ? caret - snippetReach : 0;
    const std::string cut = hidden ? "..." : "";
    if (!hidden && line.starts_with(byteOrderMark)) hidden = byteOrderMark.size();
    line.remove_prefix(hidden);
    caret -= std::min(caret, hidden);
    if (line.empty()) return;
    const auto shownUpTo = [&](std::size_t end) {
      return expandTabs(cut + std::string(line.substr(0, end)));
    };
    const std::size_t start = displayWidth(shownUpTo(caret));
    const std::size_t end =
        displayWidth(shownUpTo(caret + std::min<std::size_t>(location.length, snippetReach)));
    const std::string number = fmt::format(" {:4} | ", location.line);
    const std::string margin = fmt::format("{:>{}}", "| ", number.size()) + std::string(start, ' ');
    out << number << shownUpTo(caret + snippetReach) << (line.size() > caret + snippetReach ? "...\n" : "\n");
    out << margin << paint(ansi::green, "^" + std::string(end > start ? end - start - 1 : 0, '~')) << '\n';
    if (!replacement.empty())
      out << margin << paint(ansi::green, printable(llvm::StringRef(replacement).rtrim())) << '\n';
  }

  static Cell cellOf(Verdict verdict, std::string_view word) {
    return {std::string(word), verdict == Verdict::Proved    ? ansi::green
                               : verdict == Verdict::Refuted ? ansi::red
                                                             : ansi::yellow};
  }

  void writeMatrix() {
    const std::vector<std::string> policies = policiesOf(report);
    std::vector<std::vector<Cell>> rows{{{"class", ansi::bold}}};
    for (const std::string &policy : policies) rows.front().push_back({policy, ansi::bold});
    for (const ClassReport &told : report.classes) {
      const std::size_t first = rows.size();
      rows.push_back({{printable(told.name), ansi::plain}});
      if (!told.results.empty())
        for (const PropertyReport &property : told.results.front().properties)
          rows.push_back({{"  " + printable(property.label()), ansi::plain}});
      for (const std::string &policy : policies) {
        const PolicyReport *result = resultUnder(told, policy);
        for (std::size_t i = 0; first + i < rows.size(); ++i) {
          Cell &cell = rows[first + i].emplace_back(Cell{"-", ansi::plain});
          if (!result || i > result->properties.size()) continue;
          const Verdict verdict = i ? result->properties[i - 1].finding.verdict : result->convergence.verdict;
          cell = cellOf(verdict, i ? propertyWord(verdict) : convergenceWord(verdict));
        }
      }
    }
    if (wroteAny) out << '\n';
    writeRows(rows);
  }

  void writeRows(const std::vector<std::vector<Cell>> &rows) {
    std::vector<std::size_t> widths(rows.front().size());
    for (const std::vector<Cell> &row : rows)
      for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], displayWidth(row[i].text));
    for (const std::vector<Cell> &row : rows)
      for (std::size_t i = 0; i < row.size(); ++i)
        out << paint(row[i].colour, row[i].text)
            << (i + 1 < row.size() ? std::string(widths[i] + 2 - displayWidth(row[i].text), ' ') : "\n");
  }

  const Report &report;
  const FormatOptions &options;
  llvm::raw_ostream &out;
  const SourceFiles files;
  bool wroteAny = false;
  std::map<std::vector<Note>, std::string> toldNotes; ///< With the policy under which each was told.
};

} // namespace

void writeText(const Report &report, const FormatOptions &options, llvm::raw_ostream &out) {
  TextWriter(report, options, out).write();
}

} // namespace crdt::report
