#include "check/Suggest.h"

#include "check/Marks.h"

#include <algorithm>
#include <tuple>

namespace crdt::check {
namespace {

ir::Policy named(std::string_view name) { return *ir::findPolicy(name); }

/// The policy that has the conflicts of `causal` and no base order.
std::optional<ir::Policy> withoutCausality(const ir::Policy &causal) {
  for (const ir::Policy &policy : ir::policies)
    if (!policy.causal() && policy.conflict == causal.conflict) return policy;
  return std::nullopt;
}

/// `ec` or `cc`, if that is enough.
std::optional<ir::Policy> provedBase(Judge &judge) {
  for (const ir::Policy &policy : {named("ec"), named("cc")})
    if (!judge.firstDoubt(policy, {})) return policy;
  return std::nullopt;
}

bool claimsCausalDelivery(const ir::Class &checked) {
  return std::ranges::any_of(checked.claims, [](const std::string &claim) { return named(claim).causal(); });
}

/// For a class that is proved under `cc` and not under `ec`. A policy is only known to be too little if a
/// history shows it.
std::vector<Suggestion> suggestionsUpToCausal(Judge &judge) {
  if (judge.firstDoubt(named("fifo"), {})) return {{named("cc"), {}, judge.refutes(named("fifo"), {})}};
  std::vector<Suggestion> suggestions{{named("fifo"), {}, judge.refutes(named("ec"), {})}};
  if (claimsCausalDelivery(judge.checked)) suggestions.push_back({named("cc"), {}, false});
  return suggestions;
}

/// Twice the pairs of operations that a suggestion may order, plus one if it needs new keys.
std::size_t burdenOf(const Suggestion &suggestion, const ir::Class &checked) {
  const ir::Coordination &marks = suggestion.coordination;
  const std::size_t red = marks.red.size();
  if (suggestion.policy.conflict == ir::Conflict::Declared) return 0;
  if (suggestion.policy.conflict == ir::Conflict::BothRed) return red * (red + 1);
  return 2 * marks.sync.size() + (std::ranges::includes(checked.coordination.keys, marks.keys) ? 0 : 1);
}

} // namespace

std::optional<ir::Policy> weakestProvedPolicy(Judge &judge) {
  const auto isProved = [&](const ir::Policy &policy, const ir::Coordination &marks) {
    return !judge.firstDoubt(policy, marks, judge.spareEffort());
  };
  for (const ir::Policy &base : {named("ec"), named("cc")})
    if (isProved(base, {})) return base;
  if (judge.checked.hasMerge()) return std::nullopt;
  const ir::Coordination &marks = judge.checked.coordination;
  for (const ir::Policy &policy : ir::policies) {
    if (!policy.causal() || !isProved(policy, marks)) continue;
    const std::optional<ir::Policy> weaker = withoutCausality(policy);
    return weaker && isProved(*weaker, marks) ? *weaker : policy;
  }
  return std::nullopt;
}

std::vector<Suggestion> suggest(Judge &judge) {
  const ir::Class &checked = judge.checked;
  if (const std::optional<ir::Policy> base = provedBase(judge))
    return base->causal() ? suggestionsUpToCausal(judge) : std::vector<Suggestion>{{*base}};
  if (checked.hasMerge()) return {};

  std::vector<Suggestion> causal;
  if (!checked.conflicts.empty() && !judge.firstDoubt(named("custom"), {}))
    causal.push_back({named("custom")});
  // No marks can order more than `sc` does, so none will do unless it does.
  const bool serialSuffices = !judge.firstDoubt(named("sc"), {});
  for (const ir::Policy &policy : {named("rb"), named("psi-rb")})
    if (std::optional<Suggestion> least = serialSuffices ? leastMarks(judge, policy) : std::nullopt)
      causal.push_back(*least);
  if (causal.empty() && serialSuffices) return {{named("sc"), {}, false}};
  // Among equal burdens, red operations come first and the class's own CRDT_CONFLICT methods last.
  std::ranges::sort(causal, {}, [&](const Suggestion &each) {
    const ir::Conflict conflict = each.policy.conflict;
    return std::tuple(burdenOf(each, checked), conflict != ir::Conflict::BothRed,
                      conflict == ir::Conflict::Declared);
  });

  std::vector<Suggestion> suggestions;
  for (const Suggestion &each : causal) {
    const ir::Policy weaker = *withoutCausality(each.policy);
    const bool doesWithout = !judge.firstDoubt(weaker, each.coordination);
    if (doesWithout) suggestions.push_back({weaker, each.coordination, each.provedMinimal});
    // A class that claims causal delivery can count on it, and need not change its claim.
    if (!doesWithout || claimsCausalDelivery(checked)) suggestions.push_back(each);
  }
  return suggestions;
}

} // namespace crdt::check
