#include "driver/Fix.h"

#include "driver/Problems.h"
#include "driver/base/FileAccess.h"
#include "report/Source.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FileSystem.h"

#include <fmt/format.h>
#include <set>

namespace crdt::driver {
namespace {

llvm::Error rewrite(const std::string &path, const std::set<report::Edit> &edits,
                    const report::SourceFiles &files) {
  llvm::Expected<std::string> text = readFile(path);
  if (!text) return text.takeError();
  if (*text != files.text(path)) return failure("it changed during the check, or is not in UTF-8");
  // A rename would replace even a read-only file.
  const auto permissions = llvm::sys::fs::getPermissions(path);
  if (!permissions || !(*permissions & llvm::sys::fs::all_write) || !llvm::sys::fs::can_write(path))
    return failure("it is read-only");
  if (llvm::sys::fs::file_status status; !llvm::sys::fs::status(path, status) && status.getLinkCount() > 1)
    return failure("it has other names, by hard links, which would keep the old text");
  std::size_t untouched = text->size();
  for (const report::Edit &edit : llvm::reverse(edits)) {
    const std::optional<std::size_t> offset = files.offsetOf(edit.location);
    if (!offset || *offset + edit.location.length > untouched) return failure("two fixes overlap");
    text->replace(untouched = *offset, edit.location.length, edit.text);
  }
  return replaceFile(realPath(path), *text);
}

} // namespace

std::vector<FixChoice> chooseFixes(const report::Report &report, bool failedOnly) {
  std::map<ir::Location, std::vector<FixChoice>> byDeclaration;
  for (const report::ClassReport &told : report.classes) {
    const auto fixed = llvm::find_if(
        told.diagnostics, [](const report::Diagnostic &diagnostic) { return !diagnostic.fixes.empty(); });
    byDeclaration[told.location].push_back({&told, fixed == told.diagnostics.end() ? nullptr : &*fixed});
  }
  std::vector<FixChoice> chosen;
  for (const auto &declaration : byDeclaration) {
    const std::vector<FixChoice> &choices = declaration.second;
    const auto repair = std::ranges::find_if(choices, &FixChoice::repairs);
    const auto agrees = [&](const FixChoice &choice) {
      return choice.diagnostic && choice.fix() == choices.front().fix();
    };
    if (repair != choices.end())
      chosen.push_back(*repair);
    else if (!failedOnly && llvm::all_of(choices, agrees))
      chosen.push_back(choices.front());
  }
  return chosen;
}

void dropFixesInSystemHeaders(report::ClassReport &told, const std::set<std::string> &userFiles) {
  const auto editsSystemHeader = [&](const report::Fix &fix) {
    return llvm::any_of(fix.edits,
                        [&](const report::Edit &edit) { return !userFiles.contains(edit.location.file); });
  };
  if (!told.suggestions) return;
  for (report::Suggestion &suggestion : *told.suggestions)
    if (editsSystemHeader(suggestion.fix)) suggestion.fix = {};
  for (report::Diagnostic &diagnostic : told.diagnostics)
    if (std::erase_if(diagnostic.fixes, editsSystemHeader) && diagnostic.fixes.empty())
      diagnostic.notes.push_back(
          {told.location, "the class is in a system header, which crdt-check does not edit"});
}

AppliedFixes applyFixes(const report::Report &report, bool failedOnly) {
  const std::vector<FixChoice> chosen = chooseFixes(report, failedOnly);
  std::map<std::string, std::set<report::Edit>> editsByFile;
  for (const FixChoice &choice : chosen)
    for (const report::Edit &edit : choice.fix().edits) editsByFile[edit.location.file].insert(edit);

  AppliedFixes fixed;
  const report::SourceFiles files(report.sources);
  std::set<std::string> failed;
  for (const auto &[path, edits] : editsByFile) {
    if (llvm::Error error = rewrite(path, edits, files)) {
      fixed.problems.push_back(
          toolError(path, "this file was not fixed: " + llvm::toString(std::move(error))));
      failed.insert(path);
    }
  }
  for (const FixChoice &choice : chosen)
    if (llvm::none_of(choice.fix().edits,
                      [&](const report::Edit &edit) { return failed.contains(edit.location.file); }))
      fixed.remarks.push_back({std::string(report::checks::suggest), report::Severity::Remark,
                               choice.fix().edits.front().location,
                               fmt::format("changed '{}' to {}", choice.told->name, choice.fix().title)});
  return fixed;
}

} // namespace crdt::driver
