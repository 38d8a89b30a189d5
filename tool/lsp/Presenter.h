// A report in the protocol's terms: diagnostics, hovers and code actions.
#pragma once

#include "lsp/Protocol.h"
#include "report/Report.h"

namespace crdt::lsp {

/// Files are named by their canonical paths, as reports name them. It must not outlive what it is given.
class Presenter {
public:
  using UriOf = std::function<std::string(const std::string &file)>;

  /// `report` comes from checking `file`.
  Presenter(const report::Report &report, std::string file, const ClientSettings &client, UriOf uriOf);

  /// Errors and warnings, by the file that they lie in. Compile errors are left to clangd.
  std::map<std::string, llvm::json::Array> diagnostics() const;

  /// The table of each class whose name is at `position` in `text`. Null if there is none.
  llvm::json::Value hover(std::string_view text, TextPosition position) const;

  /// Whether these lines hold a class's name or one of its diagnostics.
  bool concernsClass(TextRange range) const;
  /// The fixes for the classes that these lines concern.
  llvm::json::Array codeActions(TextRange range) const;

private:
  bool concerns(const report::ClassReport &checked, TextRange range) const;
  TextRange rangeAt(const ir::Location &location) const;
  llvm::json::Value render(const report::Diagnostic &diagnostic) const;
  llvm::json::Object renderAction(const report::Fix &fix) const;

  const report::Report &report;
  std::string file;
  const ClientSettings &client;
  UriOf uriOf;
};

} // namespace crdt::lsp
