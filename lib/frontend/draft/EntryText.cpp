// A draft's entry as YAML.
#include "frontend/draft/DraftEntry.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/YAMLParser.h>

#include <map>

namespace crdt::frontend {
namespace {

std::string inYamlQuotes(const std::string &text) {
  return fmt::format("\"{}\"", llvm::yaml::escape(text, /*EscapePrintable=*/false));
}

std::string yamlScalar(const std::string &text, const char *special = ",[]{}()<>&*!|#:'\"%@=?") {
  return text.find_first_of(special) == std::string::npos ? text : inYamlQuotes(text);
}

void addPromiseLines(const DraftEntry &entry, std::vector<std::string> &lines) {
  std::vector<std::string> clocks, freshValues, conditions;
  for (const GuessedMethod &method : entry.guessed.methods) {
    llvm::append_range(clocks, method.clocks);
    llvm::append_range(freshValues, method.freshValues);
    if (!method.conditions.empty())
      conditions.push_back(fmt::format("{}: {}", yamlScalar(method.name),
                                       yamlScalar(fmt::to_string(fmt::join(method.conditions, " && ")))));
  }
  const auto add = [&](std::string_view key, const std::string &value, std::string_view promise) {
    lines.push_back(fmt::format("  {}{}: {}  # If callers {}.",
                                entry.promises == DraftEntry::Promises::Stated ? "" : "# ", key, value,
                                promise));
  };
  if (!freshValues.empty()) add("fresh", yamlList(freshValues), "never pass one value twice");
  if (!clocks.empty()) add("clock", yamlList(clocks), "pass unique, growing timestamps");
  if (!conditions.empty()) add("require", fmt::format("{{{}}}", fmt::join(conditions, ", ")), "promise it");
}

} // namespace

std::string yamlList(const std::vector<std::string> &items) {
  std::vector<std::string> scalars;
  scalars.reserve(items.size());
  for (const std::string &item : items) scalars.push_back(yamlScalar(item));
  return fmt::format("[{}]", fmt::join(scalars, ", "));
}

std::string entryText(const DraftEntry &entry) {
  const GuessedMarks &guessed = entry.guessed;
  std::vector<std::string> lines{"- name: " + yamlScalar(entry.name, "#'\""), "  policies: [ec]"};
  std::map<Mark, std::vector<std::string>> named;
  bool definesAny = false;
  for (const GuessedMethod &method : guessed.methods) {
    for (const Mark mark : method.marks) named[mark].push_back(method.name);
    llvm::append_range(named[Mark::ReplicaId], method.ids);
    if (!method.definition) continue;
    if (!std::exchange(definesAny, true)) lines.emplace_back("  define:");
    lines.push_back(fmt::format("    {}: {}  # Stands for {}.", inYamlQuotes(method.definition->signature),
                                inYamlQuotes(method.definition->body), method.definition->purpose));
  }
  named[Mark::Local] = guessed.localFields;
  for (const auto &[mark, names] : named) {
    const bool isSingle =
        names.size() == 1 && (mark == Mark::Merge || (mark >= Mark::Encode && mark <= Mark::Collect));
    if (!names.empty())
      lines.push_back(fmt::format("  {}: {}", spellingOf(mark).key,
                                  isSingle ? yamlScalar(names.front()) : yamlList(names)));
  }
  if (entry.promises != DraftEntry::Promises::Needless) addPromiseLines(entry, lines);
  for (const std::string &remark : guessed.remarks) lines.push_back("  # " + remark);
  if (entry.isChecked() && !entry.outcome.empty()) lines.push_back("  # Tried: " + entry.outcome);

  std::string text = entry.isChecked() ? "" : fmt::format("  # Not checked, since {}.\n", guessed.obstacle);
  for (const std::string &line : lines) text += fmt::format("  {}{}\n", entry.isChecked() ? "" : "# ", line);
  return text;
}

} // namespace crdt::frontend
