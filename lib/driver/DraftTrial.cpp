#include "driver/DraftTrial.h"

#include "check/Check.h"
#include "frontend/Frontend.h"

#include <algorithm>

namespace crdt::driver {

frontend::Trial tryDraft(const frontend::Request &request, const Limits &limits) {
  using Verdict = frontend::Trial::Result::Verdict;
  constexpr std::chrono::seconds longestTrial{2};
  check::Options options{.limits = limits};
  options.limits.time = std::min(limits.time, longestTrial);

  frontend::Translation translation = frontend::translate(request);
  frontend::Trial trial{.problems = std::move(translation.problems)};
  for (const std::shared_ptr<const ir::Class> &checked : translation.classes) {
    const check::ClassResult result = check::checkClass(checked, options);
    const check::PolicyResult &claim = result.results.front();
    frontend::Trial::Result &tried = trial.results.emplace_back();
    tried.line = checked->claimLocation.line;
    if (claim.convergence.verdict == check::Verdict::Proved) tried.verdict = Verdict::Converges;
    if (claim.convergence.verdict != check::Verdict::Refuted) continue;
    tried.verdict = Verdict::Diverges;
    for (const search::Event &event : claim.convergence.history->events)
      tried.calls.push_back(checked->calls[event.call].name);
    const auto *disagreement = std::get_if<search::Disagreement>(&claim.convergence.history->outcome);
    if (disagreement && disagreement->query) tried.query = checked->queries[*disagreement->query].name;
    if (claim.remedy && claim.remedy->conflict == ir::Conflict::Never) tried.remedy = claim.remedy->name;
  }
  return trial;
}

} // namespace crdt::driver
