#include "lsp/Presenter.h"

#include "report/Source.h"

#include "llvm/ADT/StringExtras.h"

#include <algorithm>
#include <set>

namespace crdt::lsp {
namespace json = llvm::json;
using report::validUtf8;
namespace {

bool isIdentifierByte(char c) { return llvm::isAlnum(c) || c == '_' || !llvm::isASCII(c); }

std::string_view identifierAt(std::string_view text, std::size_t offset) {
  std::size_t start = offset, end = offset;
  while (start > 0 && isIdentifierByte(text[start - 1])) --start;
  while (end < text.size() && isIdentifierByte(text[end])) ++end;
  return text.substr(start, end - start);
}

/// `Set` for `lib::Outer<int>::Set<std::string>`.
std::string unqualifiedName(std::string_view name) {
  std::string last;
  int depth = 0;
  for (const char c : name) {
    depth += static_cast<int>(c == '<') - static_cast<int>(c == '>');
    if (depth == 0 && c == ':') last.clear();
    if (depth == 0 && isIdentifierByte(c)) last += c;
  }
  return last;
}

/// The fence is longer than any run of backticks within, so that the user's names stay text.
std::string codeBlock(const std::string &text) {
  std::string fence = "```";
  while (text.find(fence) != std::string::npos) fence += '`';
  return fence + "text\n" + text + "\n" + fence;
}

bool isShown(const report::Diagnostic &diagnostic) {
  return diagnostic.severity != report::Severity::Remark && diagnostic.check != report::checks::compile;
}

} // namespace

Presenter::Presenter(const report::Report &report, std::string file, const ClientSettings &client,
                     UriOf uriOf)
    : report(report), file(std::move(file)), client(client), uriOf(std::move(uriOf)) {}

TextRange Presenter::rangeAt(const ir::Location &location) const {
  const auto source = report.sources.find(location.file);
  if (source == report.sources.end() || !source->second) return rangeOf("", location);
  llvm::StringRef text = *source->second;
  ir::Location shown = location;
  // Clang counts a byte-order mark, and editors hide it.
  if (text.consume_front(report::byteOrderMark) && shown.line == 1 && shown.column > 3) shown.column -= 3;
  return rangeOf(text, shown);
}

json::Value Presenter::render(const report::Diagnostic &diagnostic) const {
  std::string message = diagnostic.message;
  json::Array related;
  for (const report::Note &note : diagnostic.notes) {
    if (!client.relatedInformation) {
      message += "\n" + note.message;
      continue;
    }
    const ir::Location &place = note.location.file.empty() ? diagnostic.location : note.location;
    json::Object location{{"uri", uriOf(place.file)}, {"range", rangeAt(place)}};
    related.push_back(json::Object{{"location", std::move(location)}, {"message", validUtf8(note.message)}});
  }
  json::Object rendered{{"range", rangeAt(diagnostic.location)},
                        {"severity", diagnostic.severity == report::Severity::Error ? 1 : 2},
                        {"code", diagnostic.check},
                        {"source", "crdt-check"},
                        {"message", validUtf8(message)}};
  if (!related.empty()) rendered["relatedInformation"] = std::move(related);
  return rendered;
}

std::map<std::string, json::Array> Presenter::diagnostics() const {
  std::map<std::string, json::Array> byFile;
  const auto add = [&](const report::Diagnostic &diagnostic) {
    if (isShown(diagnostic)) byFile[diagnostic.location.file].push_back(render(diagnostic));
  };
  for (report::Diagnostic problem : report.problems) {
    // A broken config or database stops the check of this file, so this file must show it.
    if (problem.check == report::checks::config || problem.location.line == 0) {
      if (problem.location.line > 0)
        problem.notes.insert(problem.notes.begin(), {problem.location, "in " + problem.location.file});
      problem.location = {file, 1, 1};
    }
    add(problem);
  }
  for (const report::ClassReport &checked : report.classes) std::ranges::for_each(checked.diagnostics, add);
  return byFile;
}

json::Value Presenter::hover(std::string_view text, TextPosition position) const {
  const std::string_view word = identifierAt(text, offsetOf(text, position));
  std::vector<std::string> named, declaredHere;
  for (const report::ClassReport &checked : report.classes) {
    if (word.empty() || unqualifiedName(checked.name) != word) continue;
    named.push_back(checked.name + "\n" + llvm::StringRef(report::policyTable(checked)).rtrim().str());
    if (checked.location.line - 1 == position.line && checked.location.file == file)
      declaredHere.push_back(named.back());
  }
  if (named.empty()) return nullptr;
  const std::string tables = llvm::join(declaredHere.empty() ? named : declaredHere, "\n\n");
  return json::Object{
      {"contents", json::Object{{"kind", client.markdown ? "markdown" : "plaintext"},
                                {"value", validUtf8(client.markdown ? codeBlock(tables) : tables)}}}};
}

bool Presenter::concerns(const report::ClassReport &checked, TextRange range) const {
  const auto isInRange = [&](const ir::Location &location) {
    const std::int64_t line = std::int64_t{location.line} - 1;
    return range.start.line <= line && line <= range.end.line && location.file == file;
  };
  return isInRange(checked.location) ||
         std::ranges::any_of(checked.diagnostics, isInRange, &report::Diagnostic::location);
}

bool Presenter::concernsClass(TextRange range) const {
  return std::ranges::any_of(report.classes, [&](const auto &checked) { return concerns(checked, range); });
}

json::Object Presenter::renderAction(const report::Fix &fix) const {
  json::Object changes;
  for (const report::Edit &edit : fix.edits) {
    json::Value &edits = changes.try_emplace(uriOf(edit.location.file), json::Array{}).first->second;
    edits.getAsArray()->push_back(
        json::Object{{"range", rangeAt(edit.location)}, {"newText", validUtf8(edit.text)}});
  }
  return json::Object{{"title", validUtf8(fix.title)},
                      {"kind", "quickfix"},
                      {"edit", json::Object{{"changes", std::move(changes)}}}};
}

json::Array Presenter::codeActions(TextRange range) const {
  json::Array actions;
  std::set<std::vector<report::Edit>> offered;
  for (const report::ClassReport &checked : report.classes) {
    if (!concerns(checked, range)) continue;
    for (const report::Diagnostic &diagnostic : checked.diagnostics) {
      for (const report::Fix &fix : diagnostic.fixes) {
        if (fix.edits.empty() || !offered.insert(fix.edits).second) continue;
        json::Object action = renderAction(fix);
        if (isShown(diagnostic) && &fix == &diagnostic.fixes.front()) action["isPreferred"] = true;
        actions.push_back(std::move(action));
      }
    }
  }
  return actions;
}

} // namespace crdt::lsp
