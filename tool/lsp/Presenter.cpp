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
                     const Workspace &workspace)
    : report(report), file(std::move(file)), client(client), workspace(workspace) {}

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
    json::Object location{{"uri", workspace.uriOf(place.file)}, {"range", rangeAt(place)}};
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
  for (const report::ClassReport &checked : report.classes)
    for (report::Diagnostic diagnostic : checked.diagnostics) {
      add(diagnostic);
      // The line to blame may be in a file that is not open, and the class must not look sound.
      if (checked.location.file != file || diagnostic.location.file == file) continue;
      diagnostic.notes.push_back(
          {diagnostic.location, "the line to blame is in " + diagnostic.location.file});
      diagnostic.location = checked.location;
      add(diagnostic);
    }
  return byFile;
}

std::vector<const report::ClassReport *> Presenter::named(std::string_view text,
                                                          TextPosition position) const {
  const std::string_view word = identifierAt(text, offsetOf(text, position));
  std::vector<const report::ClassReport *> all, declaredHere;
  for (const report::ClassReport &checked : report.classes) {
    if (word.empty() || unqualifiedName(checked.name) != word) continue;
    all.push_back(&checked);
    if (checked.location.line - 1 == position.line && checked.location.file == file)
      declaredHere.push_back(&checked);
  }
  return declaredHere.empty() ? all : declaredHere;
}

std::set<ir::Location> Presenter::classesNamed(std::string_view text, TextPosition position) const {
  std::set<ir::Location> places;
  for (const report::ClassReport *checked : named(text, position)) places.insert(checked->location);
  return places;
}

json::Value Presenter::hover(std::string_view text, TextPosition position) const {
  std::string tables;
  for (const report::ClassReport *checked : named(text, position))
    tables += (tables.empty() ? "" : "\n\n") + checked->name + "\n" +
              llvm::StringRef(report::policyTable(*checked)).rtrim().str();
  if (tables.empty()) return nullptr;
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

std::set<ir::Location> Presenter::classesConcerned(TextRange range) const {
  std::set<ir::Location> places;
  for (const report::ClassReport &checked : report.classes)
    if (concerns(checked, range)) places.insert(checked.location);
  return places;
}

bool Presenter::concernsDecidedClassesOnly(TextRange range) const {
  const auto isUndecided = [&](const report::ClassReport &checked) {
    return concerns(checked, range) &&
           std::ranges::count(checked.diagnostics, report::checks::unknown, &report::Diagnostic::check) != 0;
  };
  return !classesConcerned(range).empty() && std::ranges::none_of(report.classes, isUndecided);
}

json::Object Presenter::renderEdit(const report::Fix &fix) const {
  std::map<std::string, json::Array> byFile;
  for (const report::Edit &edit : fix.edits)
    byFile[edit.location.file].push_back(
        json::Object{{"range", rangeAt(edit.location)}, {"newText", validUtf8(edit.text)}});
  json::Object plain;
  json::Array versioned;
  for (const auto &[edited, edits] : byFile) {
    // A null version stands for the file as it is on disk.
    json::Object document{{"uri", workspace.uriOf(edited)}, {"version", workspace.versionOf(edited)}};
    versioned.push_back(json::Object{{"textDocument", std::move(document)}, {"edits", json::Array(edits)}});
    plain[workspace.uriOf(edited)] = json::Array(edits);
  }
  return client.versionedEdits ? json::Object{{"documentChanges", std::move(versioned)}}
                               : json::Object{{"changes", std::move(plain)}};
}

json::Object Presenter::renderAction(const report::Fix &fix, bool isPreferred) const {
  json::Object action{{"title", validUtf8(fix.title)}};
  if (client.actionLiterals) {
    action["kind"] = "quickfix";
    action["edit"] = renderEdit(fix);
    if (isPreferred && client.preferredActions) action["isPreferred"] = true;
  } else {
    action["command"] = applyFixCommand;
    action["arguments"] = json::Array{renderEdit(fix)};
  }
  return action;
}

json::Array Presenter::codeActions(TextRange range) const {
  json::Array actions;
  std::set<std::vector<report::Edit>> offered;
  for (const report::ClassReport &checked : report.classes) {
    if (!concerns(checked, range)) continue;
    for (const report::Diagnostic &diagnostic : checked.diagnostics) {
      for (const report::Fix &fix : diagnostic.fixes) {
        if (fix.edits.empty() || !offered.insert(fix.edits).second) continue;
        actions.push_back(renderAction(fix, isShown(diagnostic) && &fix == &diagnostic.fixes.front()));
      }
    }
  }
  return actions;
}

} // namespace crdt::lsp
