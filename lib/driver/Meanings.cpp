#include "driver/Meanings.h"

#include <algorithm>

namespace crdt::driver {
namespace {

auto verdictsOf(const report::ClassReport &told) {
  std::vector<std::tuple<std::string, bool, report::Verdict>> verdicts;
  for (const report::PolicyReport &result : told.results) {
    verdicts.emplace_back(result.policy, result.claimed, result.convergence.verdict);
    for (const report::PropertyReport &property : result.properties)
      verdicts.emplace_back(property.key(), result.claimed, property.finding.verdict);
  }
  return verdicts;
}

bool refutesAnything(const report::ClassReport &told) {
  return std::ranges::any_of(
      verdictsOf(told), [](const auto &verdict) { return std::get<2>(verdict) == report::Verdict::Refuted; });
}

/// Whether `rival`, of the same declaration, leaves nothing for `meaning` to say.
bool supersedes(const ClassMeaning &rival, bool isEarlier, const ClassMeaning &meaning) {
  const report::ClassReport &other = rival.report, &told = meaning.report;
  const bool agrees = verdictsOf(other) == verdictsOf(told);
  if (other.name != told.name) return told.generic && !other.generic && agrees;
  // A file that only includes the header cannot see the bodies that the class's own file has.
  // The meaning that lacks bodies is still shown if it has code that the other lacks.
  if (told.lacksBody != other.lacksBody)
    return told.lacksBody &&
           (agrees || (!refutesAnything(told) && std::ranges::includes(rival.outline, meaning.outline)));
  return agrees && isEarlier;
}

} // namespace

std::vector<std::size_t> meaningsToShow(const std::vector<ClassMeaning> &meanings) {
  std::map<ir::Location, std::vector<std::size_t>> byDeclaration;
  for (std::size_t i = 0; i < meanings.size(); ++i) byDeclaration[meanings[i].report.location].push_back(i);
  std::vector<std::size_t> shown;
  for (std::size_t i = 0; i < meanings.size(); ++i)
    if (std::ranges::none_of(byDeclaration[meanings[i].report.location], [&](std::size_t other) {
          return supersedes(meanings[other], other < i, meanings[i]);
        }))
      shown.push_back(i);
  return shown;
}

} // namespace crdt::driver
