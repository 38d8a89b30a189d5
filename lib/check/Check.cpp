#include "check/Check.h"

#include "check/Judge.h"
#include "check/Suggest.h"

#include <algorithm>

namespace crdt::check {
namespace {

bool isClaimed(const ir::Policy &policy, const ir::Class &checked, const Options &options) {
  if (!options.claims.empty()) return std::ranges::find(options.claims, policy) != options.claims.end();
  return std::ranges::find(checked.claims, policy.name) != checked.claims.end();
}

bool isInMatrix(const ir::Policy &policy, const ir::Class &checked) {
  if (policy.conflict == ir::Conflict::Never) return policy.base != ir::BaseOrder::Fifo;
  return !checked.hasMerge() && policy.causal() && policy.conflict != ir::Conflict::Declared;
}

void fillFindings(Judge &judge, PolicyResult &result) {
  const ir::Coordination &marks = judge.checked.coordination;
  result.convergence = judge.finding({result.policy, marks});
  result.properties.clear();
  for (const ir::Property &property : judge.checked.properties())
    result.properties.push_back(judge.finding({result.policy, marks, property}));
}

bool has(const PolicyResult &result, Verdict verdict) {
  return result.convergence.verdict == verdict ||
         std::ranges::find(result.properties, verdict, &Finding::verdict) != result.properties.end();
}

/// A remedy is a policy under which the class converges and keeps its invariants, which come first.
bool needsRemedy(const PolicyResult &result, const ir::Class &checked) {
  const auto invariants = std::span(result.properties).first(checked.invariants.size());
  return result.convergence.verdict == Verdict::Refuted ||
         std::ranges::find(invariants, Verdict::Refuted, &Finding::verdict) != invariants.end();
}

ClassResult judgeClass(std::shared_ptr<const ir::Class> checked, const Options &options,
                       const prove::Aids &aids) {
  ClassResult result{std::move(checked)};
  Judge judge(*result.checked, options, aids);
  for (const ir::Policy &policy : ir::policies) {
    const bool claimed = isClaimed(policy, *result.checked, options);
    if (claimed || (options.matrix && isInMatrix(policy, *result.checked)))
      fillFindings(judge, result.results.emplace_back(PolicyResult{policy, claimed}));
  }
  for (PolicyResult &each : result.results)
    if (each.claimed && needsRemedy(each, *result.checked)) each.remedy = weakestProvedPolicy(judge);
  // A history that was found for a later question may settle an earlier one.
  for (PolicyResult &each : result.results)
    if (has(each, Verdict::Unknown) || has(each, Verdict::Bounded)) fillFindings(judge, each);
  if (options.suggest) result.suggestions = suggest(judge);
  const auto needsCoordination = [](const PolicyResult &each) {
    return each.remedy && each.remedy->conflict != ir::Conflict::Never;
  };
  result.remedies = result.suggestions;
  // Unasked, the least marks are sought only as long as that costs little.
  if (!options.suggest && std::ranges::any_of(result.results, needsCoordination))
    judge.whileQuick([&] { result.remedies = suggest(judge); });
  result.warnings = judge.warnings();
  result.statistics = judge.statistics();
  return result;
}

} // namespace

ClassResult checkClass(std::shared_ptr<const ir::Class> checked, const Options &options,
                       const prove::Aids &aids) {
  try {
    return judgeClass(checked, options, aids);
  } catch (const Judge::MustStartOver &) {
    return judgeClass(std::move(checked), options, aids);
  }
}

} // namespace crdt::check
