#include "lsp/Workspace.h"

#include "lsp/Protocol.h"

namespace crdt::lsp {

void Document::remember(ReportKind kind, std::shared_ptr<const report::Report> report) {
  inputs.reset();
  // A parse that failed may have stopped short of a file, or be waiting for one to be written.
  if (!firstCompileError(*report) && !report->sources.empty()) {
    inputs.emplace();
    for (const auto &[file, source] : report->sources) inputs->insert(file);
  }
  reports[kind] = std::move(report);
}

std::optional<std::string> Workspace::fileOf(const std::string &uri) const {
  for (const auto &[file, document] : documents)
    if (document.uri == uri) return file;
  return std::nullopt;
}

std::string Workspace::uriOf(const std::string &file) const {
  const auto open = documents.find(file);
  return open == documents.end() ? uriOfPath(file) : open->second.uri;
}

driver::UnsavedFiles Workspace::buffers() const {
  driver::UnsavedFiles buffers;
  for (const auto &[file, document] : documents) buffers[document.path] = document.text;
  return buffers;
}

std::vector<std::string> Workspace::dependents(const std::string &file) const {
  std::vector<std::string> found;
  for (const auto &[other, document] : documents)
    if (other != file && (!document.inputs || document.inputs->contains(file))) found.push_back(other);
  return found;
}

const report::Diagnostic *firstCompileError(const report::Report &report) {
  for (const report::Diagnostic &problem : report.problems)
    if (problem.check == report::checks::compile) return &problem;
  return nullptr;
}

} // namespace crdt::lsp
