// A report in the protocol's terms: diagnostics, hovers and code actions.
#pragma once

#include "lsp/Protocol.h"
#include "lsp/Workspace.h"
#include "report/Report.h"

namespace crdt::lsp {

/// Files are named by their canonical paths, as reports name them. It must not outlive what it is given.
class Presenter {
public:
  /// `report` comes from checking `file`.
  Presenter(const report::Report &report, std::string file, const ClientSettings &client,
            const Workspace &workspace);

  /// Errors and warnings, by the file that they lie in. Compile errors are left to clangd.
  std::map<std::string, llvm::json::Array> diagnostics() const;

  /// The table of each class whose name is at `position` in `text`. Null if there is none.
  llvm::json::Value hover(std::string_view text, TextPosition position) const;

  /// The places of the classes that `hover` shows.
  std::set<ir::Location> classesNamed(std::string_view text, TextPosition position) const;

  /// The places of the classes whose name, or one of whose diagnostics, is on these lines.
  std::set<ir::Location> classesConcerned(TextRange range) const;
  /// Whether the lines concern some class, and none with an unknown verdict.
  bool concernsDecidedClassesOnly(TextRange range) const;
  /// The fixes for the classes that these lines concern.
  llvm::json::Array codeActions(TextRange range) const;

private:
  std::vector<const report::ClassReport *> named(std::string_view text, TextPosition position) const;
  bool concerns(const report::ClassReport &checked, TextRange range) const;
  TextRange rangeAt(const ir::Location &location) const;
  llvm::json::Value render(const report::Diagnostic &diagnostic) const;
  llvm::json::Object renderEdit(const report::Fix &fix) const;
  llvm::json::Object renderAction(const report::Fix &fix, bool isPreferred) const;

  const report::Report &report;
  std::string file;
  const ClientSettings &client;
  const Workspace &workspace;
};

} // namespace crdt::lsp
