// The open documents, and what is known of each.
#pragma once

#include "driver/Driver.h"

#include <optional>
#include <set>

namespace crdt::lsp {

/// Tables and fixes cost more than diagnostics, so they are worked out only when someone asks.
enum class ReportKind : std::uint8_t { Diagnostics, Table, Fixes };

/// What one check of a document is to work out.
struct ReportScope {
  ReportKind kind = ReportKind::Diagnostics;
  std::set<ir::Location> classes; ///< Empty for all.

  auto operator<=>(const ReportScope &) const = default;
};

struct Document {
  std::string uri;
  std::string path; ///< As the client spells it.
  std::string text;
  std::optional<std::int64_t> version;
  /// Only the reports that hold for the present text of this and every other document.
  std::map<ReportScope, std::shared_ptr<const report::Report>> reports;
  /// The verdicts that a check of the present text has reached, until that check ends. May be null.
  std::shared_ptr<const report::Report> soFar;
  /// The files that its last check read. Nothing while that is not known.
  std::optional<std::set<std::string>> inputs;

  /// The report whose diagnostics the editor should show, or null.
  const report::Report *shown() const;
  bool isChecked() const { return reports.contains({}); }
  /// Takes the result of a check for diagnostics.
  void remember(std::shared_ptr<const report::Report> report);
};

/// Files are named by their canonical paths. Not safe to share between threads without a lock.
struct Workspace {
  std::map<std::string, Document> documents;

  /// The file that is open under this URI, if there is one.
  std::optional<std::string> fileOf(const std::string &uri) const;
  /// The file's URI, in the client's own spelling if the file is open.
  std::string uriOf(const std::string &file) const;
  /// None if the file is not open.
  std::optional<std::int64_t> versionOf(const std::string &file) const;
  driver::UnsavedFiles buffers() const;
  /// The other documents whose reports may change with this file.
  std::vector<std::string> dependents(const std::string &file) const;
};

/// The first of Clang's errors, or null if the file compiled.
const report::Diagnostic *firstCompileError(const report::Report &report);

} // namespace crdt::lsp
