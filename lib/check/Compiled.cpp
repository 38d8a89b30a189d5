#include "check/Compiled.h"

namespace crdt::check {
namespace {

/// Calls `visit` with the policy, the property if any, and the finding of each question in `result`.
template <class Result, class Visit> void forEachFinding(Result &result, Visit visit) {
  const std::vector<ir::Property> properties = result.checked->properties();
  for (auto &under : result.results) {
    visit(under.policy, std::nullopt, under.convergence);
    for (unsigned i = 0; i < properties.size(); ++i) visit(under.policy, properties[i], under.properties[i]);
  }
}

constexpr std::string_view sharedStatics = "it may depend on statics, which replicas in one process share";

void dispute(Finding &finding, search::History history, std::string instead) {
  finding = {.dispute = Dispute{finding.verdict, std::move(history), std::move(instead)}};
}

void weighSearch(Finding &finding, const std::optional<search::History> &found, bool mayShareStatics) {
  if (finding.verdict == Verdict::Unknown) {
    if (found) finding = {Verdict::Refuted, {}, found};
  } else if (!found) {
    finding.trial = "running the compiled class found no history against this";
  } else if (mayShareStatics) {
    finding.trial = "running the compiled class cannot test this: " + std::string(sharedStatics);
  } else {
    dispute(finding, *found, "");
  }
}

void weighRecurrence(Finding &finding, const native::Recurrence &recurrence, bool mayShareStatics) {
  const std::string untested = "running the compiled class cannot test this history: ";
  switch (recurrence.kind) {
  case native::Recurrence::Kind::Recurs:
    finding.trial = "running the compiled class confirms this history";
    break;
  case native::Recurrence::Kind::Untested: finding.trial = untested + recurrence.detail; break;
  case native::Recurrence::Kind::Differs:
    if (mayShareStatics)
      finding.trial = untested + std::string(sharedStatics);
    else
      dispute(finding, *finding.history, recurrence.detail);
    break;
  }
}

} // namespace

native::ExecuteResult checkByExecuting(ClassResult &result, ExecuteScope scope,
                                       const native::BuildRecipe &recipe, const Limits &limits) {
  std::vector<search::Question> questions;
  std::vector<const search::History *> histories;
  std::vector<Finding *> searched, replayed;
  forEachFinding(result,
                 [&](const ir::Policy &policy, std::optional<ir::Property> property, Finding &finding) {
                   if (scope != ExecuteScope::All && finding.verdict != Verdict::Unknown) return;
                   // Only the interpreter runs a model.
                   if (property && property->kind == ir::Property::Kind::Model) return;
                   (finding.history ? replayed : searched).push_back(&finding);
                   if (finding.history)
                     histories.push_back(&*finding.history);
                   else
                     questions.push_back({policy, result.checked->coordination, property});
                 });
  native::ExecuteResult executed = native::execute(*result.checked, questions, histories, recipe, limits);
  for (std::size_t i = 0; i < executed.refutations.size(); ++i)
    weighSearch(*searched[i], executed.refutations[i], executed.mayShareStatics);
  for (Finding *finding : searched)
    if (finding->verdict == Verdict::Unknown && executed.roundTrips.tried > finding->roundTrips.tried)
      finding->roundTrips = executed.roundTrips;
  for (std::size_t i = 0; i < executed.recurrences.size(); ++i)
    weighRecurrence(*replayed[i], executed.recurrences[i], executed.mayShareStatics);

  // Advice rests on the same proofs and histories as the verdicts do.
  bool isDisputed = false;
  forEachFinding(result, [&](const ir::Policy &, std::optional<ir::Property>, const Finding &finding) {
    isDisputed = isDisputed || finding.dispute;
  });
  if (!isDisputed) return executed;
  result.suggestions.clear();
  for (PolicyResult &under : result.results) under.remedy.reset();
  return executed;
}

std::vector<native::Refutation> refutationsIn(const ClassResult &result) {
  std::vector<native::Refutation> refutations;
  forEachFinding(result, [&](const ir::Policy &policy, std::optional<ir::Property>, const Finding &finding) {
    if (finding.history) refutations.push_back({policy, *finding.history});
  });
  return refutations;
}

} // namespace crdt::check
