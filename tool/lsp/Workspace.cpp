#include "lsp/Workspace.h"

#include "lsp/Protocol.h"

#include <algorithm>

namespace crdt::lsp {

const report::Report *Document::shown() const {
  const auto whole = reports.find({});
  return whole == reports.end() ? soFar.get() : whole->second.get();
}

void Document::remember(std::shared_ptr<const report::Report> report) {
  inputs.reset();
  // A parse that failed may have stopped short of a file, or be waiting for one to be written.
  // A body that is missing may be typed into any file.
  if (!firstCompileError(*report) && !report->sources.empty() &&
      std::ranges::none_of(report->classes, &report::ClassReport::lacksBody)) {
    inputs.emplace();
    for (const auto &[file, source] : report->sources) inputs->insert(file);
  }
  reports[{}] = std::move(report);
  soFar = nullptr;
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

std::optional<std::int64_t> Workspace::versionOf(const std::string &file) const {
  const auto open = documents.find(file);
  return open == documents.end() ? std::nullopt : open->second.version;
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
