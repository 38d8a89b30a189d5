#include "check/Compiled.h"

namespace crdt::check {
namespace {

/// Calls `visit` with the policy, the invariant if any, and the finding of each question in `result`.
template <class Result, class Visit> void forEachFinding(Result &result, Visit visit) {
  for (auto &under : result.results) {
    visit(under.policy, std::nullopt, under.convergence);
    for (unsigned i = 0; i < under.invariants.size(); ++i) visit(under.policy, i, under.invariants[i]);
  }
}

} // namespace

native::ExecuteResult refuteByExecuting(ClassResult &result, const native::BuildRecipe &recipe,
                                        const Limits &limits) {
  std::vector<search::Question> questions;
  std::vector<Finding *> findings;
  forEachFinding(result, [&](const ir::Policy &policy, std::optional<unsigned> invariant, Finding &finding) {
    if (finding.verdict != Verdict::Unknown) return;
    questions.push_back({policy, result.checked->coordination, invariant});
    findings.push_back(&finding);
  });
  native::ExecuteResult executed = native::execute(*result.checked, questions, recipe, limits);
  for (std::size_t i = 0; i < executed.refutations.size(); ++i)
    if (executed.refutations[i]) *findings[i] = {Verdict::Refuted, {}, executed.refutations[i]};
  return executed;
}

std::vector<native::Refutation> refutationsIn(const ClassResult &result) {
  std::vector<native::Refutation> refutations;
  forEachFinding(result, [&](const ir::Policy &policy, std::optional<unsigned>, const Finding &finding) {
    if (finding.history) refutations.push_back({policy, *finding.history});
  });
  return refutations;
}

} // namespace crdt::check
