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
  result.invariants.clear();
  for (unsigned invariant = 0; invariant < judge.checked.invariants.size(); ++invariant)
    result.invariants.push_back(judge.finding({result.policy, marks, invariant}));
}

bool has(const PolicyResult &result, Verdict verdict) {
  return result.convergence.verdict == verdict ||
         std::ranges::find(result.invariants, verdict, &Finding::verdict) != result.invariants.end();
}

} // namespace

ClassResult checkClass(std::shared_ptr<const ir::Class> checked, const Options &options) {
  ClassResult result{std::move(checked)};
  Judge judge(*result.checked, options);
  for (const ir::Policy &policy : ir::policies) {
    const bool claimed = isClaimed(policy, *result.checked, options);
    if (claimed || (options.matrix && isInMatrix(policy, *result.checked)))
      fillFindings(judge, result.results.emplace_back(PolicyResult{policy, claimed}));
  }
  for (PolicyResult &each : result.results)
    if (each.claimed && has(each, Verdict::Refuted)) each.remedy = weakestProvedPolicy(judge);
  // A history that was found for a later question may settle an earlier one.
  for (PolicyResult &each : result.results)
    if (has(each, Verdict::Unknown)) fillFindings(judge, each);
  if (options.suggest) result.suggestions = suggest(judge);
  result.statistics = judge.statistics();
  return result;
}

} // namespace crdt::check
