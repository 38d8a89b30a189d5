// Verdicts at a glance: the table of one class, and the summary of a run.
#include "report/Formats.h"
#include "report/Wording.h"

#include <algorithm>
#include <fmt/format.h>

namespace crdt::report {

std::string policyTable(const ClassReport &report) {
  std::size_t width = 0;
  for (const PolicyReport &result : report.results) width = std::max(width, result.policy.size());
  std::string table;
  for (const PolicyReport &result : report.results) {
    std::vector<std::string> remarks;
    if (result.claimed) remarks.emplace_back("claimed");
    for (const PropertyReport &property : result.properties)
      remarks.push_back(fmt::format("{}{} {}", property.key(),
                                    property.kind == PropertyReport::Kind::Invariant ? "" : ":",
                                    propertyWord(property.finding.verdict)));
    std::string row = fmt::format("{:{}}  {:9}  {}", result.policy, width,
                                  convergenceWord(result.convergence.verdict), joined(remarks));
    table += row.erase(row.find_last_not_of(' ') + 1) + "\n";
  }
  return table;
}

const PolicyReport *resultUnder(const ClassReport &report, std::string_view policy) {
  const auto found = std::ranges::find(report.results, policy, &PolicyReport::policy);
  return found == report.results.end() ? nullptr : &*found;
}

const Story *storyOf(const ClassReport &report, const Diagnostic &diagnostic) {
  const PolicyReport *result = resultUnder(report, diagnostic.policy);
  if (result && diagnostic.check == checks::diverges) return &*result->convergence.story;
  if (result && checks::refutes(diagnostic.check))
    for (const PropertyReport &property : result->properties)
      if (property.key() == diagnostic.property && property.finding.story) return &*property.finding.story;
  return nullptr;
}

std::vector<std::string> policiesOf(const Report &report) {
  std::vector<std::string> names;
  for (const ir::Policy &policy : ir::policies)
    if (std::ranges::any_of(report.classes,
                            [&](const ClassReport &told) { return resultUnder(told, policy.name); }))
      names.emplace_back(policy.name);
  return names;
}

std::string summaryOf(const Report &report) {
  std::map<Verdict, std::size_t> count;
  for (const ClassReport &told : report.classes) {
    std::map<Verdict, bool> has;
    for (const PolicyReport &result : told.results) {
      if (!result.claimed) continue;
      has[result.convergence.verdict] = true;
      for (const PropertyReport &property : result.properties) has[property.finding.verdict] = true;
    }
    if (has.empty()) continue;
    ++count[has[Verdict::Refuted]   ? Verdict::Refuted
            : has[Verdict::Unknown] ? Verdict::Unknown
            : has[Verdict::Bounded] ? Verdict::Bounded
                                    : Verdict::Proved];
  }
  std::vector<std::string> parts;
  for (const auto &[verdict, classes] : count)
    parts.push_back(fmt::format("{} {}", classes,
                                verdict == Verdict::Proved    ? "proved"
                                : verdict == Verdict::Refuted ? "refuted"
                                : verdict == Verdict::Bounded ? "proved but for a bounded model"
                                                              : "unknown"));
  std::string summary = counted(report.classes.size(), "class", "classes");
  if (!parts.empty()) summary += ": " + joined(parts);
  if (const auto errors = std::ranges::count(report.problems, Severity::Error, &Diagnostic::severity))
    summary += "; " + counted(errors, "error") + " in the input";
  return summary;
}

} // namespace crdt::report
