#include "Outcome.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace crdt::test {
namespace {

const char *wordFor(prove::Proof::Rule rule) {
  using enum prove::Proof::Rule;
  switch (rule) {
  case NonInterference: return "non-interference";
  case DirectCommutation: return "commutation";
  case Semilattice: return "semilattice";
  case Composition: return "composition";
  case Codec: return "codec";
  case Restart: return "restart";
  case CatchUp: return "catch-up";
  case Housekeeping: return "housekeeping";
  case StableCollection: return "stable-collection";
  case Snapshots: return "snapshots";
  case Simulation: return "simulation";
  case LatestWrite: return "latest-write";
  case Induction: return "induction";
  }
  return "";
}

const char *wordFor(prove::Obstacle::Kind kind) {
  using enum prove::Obstacle::Kind;
  switch (kind) {
  case Unsupported: return "unsupported";
  case Limit: return "limit";
  case InitialStatesAgree: return "initial";
  case NeverFails: return "fails";
  case SameEverywhere: return "same-everywhere";
  case SourceMatchesEffector: return "source";
  case Redelivery: return "redelivery";
  case Commute: return "commute";
  case MergeCommutative: return "commutative";
  case MergeAssociative: return "associative";
  case MergeIdempotent: return "idempotent";
  case UpdateMovesUp: return "moves-up";
  case DeltaMatchesUpdate: return "delta";
  case InvariantKept: return "invariant";
  case DecodeUndoesEncode: return "codec";
  case ChangesNothing: return "quiet";
  case AnswerIsComplete: return "answer";
  case MergeMatchesMessages: return "snapshot";
  case CollectionIsUnseen: return "collection";
  case PostconditionHolds: return "postcondition";
  case FollowsModel: return "model";
  }
  return "";
}

const char *wordFor(check::Verdict verdict, bool ofProperty) {
  switch (verdict) {
  case check::Verdict::Proved: return ofProperty ? "holds" : "converges";
  case check::Verdict::Refuted: return ofProperty ? "violated" : "diverges";
  case check::Verdict::Bounded: return "bounded";
  case check::Verdict::Unknown: break;
  }
  return "unknown";
}

std::string accountOf(const prove::Proof &proof) {
  if (const std::optional<prove::Obstacle> &open = proof.obstacle)
    return fmt::format("open {} ({}) {} at line {}.", wordFor(open->kind), fmt::join(open->methods, ", "),
                       open->detail, open->location.line);
  std::string words = "proved by";
  for (const prove::Proof::Rule rule : proof.rules) words += fmt::format(" {}", wordFor(rule));
  return words + (proof.invariants.empty() ? "." : " with invariants.");
}

bool isNamed(const ir::Class &checked, const ir::Property &property, const std::string &name) {
  switch (property.kind) {
  case ir::Property::Kind::Invariant: break;
  case ir::Property::Kind::Postcondition: return name == "ensures" || name == checked.nameOf(property);
  case ir::Property::Kind::Model: return name == "model";
  }
  return name == checked.nameOf(property);
}

Outcome outcomeOn(const ir::Class &checked, const check::Finding &finding,
                  std::optional<ir::Property> property, const Expectation &expected,
                  prove::Prover &loneProver) {
  Outcome outcome{wordFor(finding.verdict, property.has_value())};
  if (finding.history) outcome.calls = static_cast<unsigned>(finding.history->events.size());
  // The search usually answers first, and so would hide a false proof.
  const bool asksProver = finding.history || !expected.account.empty();
  const prove::Proof proof =
      !asksProver ? finding.proof
      : property  ? loneProver.keeps(*property, expected.policy, checked.coordination)
                  : loneProver.converges(expected.policy, checked.coordination, prove::Prover::Effort::Full);
  outcome.account = accountOf(proof);
  outcome.isProvedAndRefuted = finding.history && proof.proved();
  return outcome;
}

int severityOf(const Outcome &outcome) {
  return outcome.isProvedAndRefuted      ? 3
         : outcome.verdict == "violated" ? 2
         : outcome.verdict == "holds"    ? 0
                                         : 1;
}

} // namespace

std::optional<Outcome> outcomeOf(const check::ClassResult &result, const Expectation &expected,
                                 prove::Prover &loneProver) {
  const ir::Class &checked = *result.checked;
  const auto &under = *std::ranges::find(result.results, expected.policy, &check::PolicyResult::policy);
  if (expected.property.empty())
    return outcomeOn(checked, under.convergence, std::nullopt, expected, loneProver);
  const std::vector<ir::Property> properties = checked.properties();
  std::optional<Outcome> worst;
  for (std::size_t i = 0; i < properties.size(); ++i) {
    if (!isNamed(checked, properties[i], expected.property)) continue;
    Outcome outcome = outcomeOn(checked, under.properties[i], properties[i], expected, loneProver);
    if (!worst || severityOf(outcome) > severityOf(*worst)) worst = std::move(outcome);
  }
  return worst;
}

} // namespace crdt::test
