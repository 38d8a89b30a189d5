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

const char *wordFor(check::Verdict verdict, bool ofInvariant) {
  switch (verdict) {
  case check::Verdict::Proved: return ofInvariant ? "holds" : "converges";
  case check::Verdict::Refuted: return ofInvariant ? "violated" : "diverges";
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

} // namespace

std::optional<Outcome> outcomeOf(const check::ClassResult &result, const Expectation &expected,
                                 prove::Prover &loneProver) {
  const ir::Class &checked = *result.checked;
  const auto &under = *std::ranges::find(result.results, expected.policy, &check::PolicyResult::policy);
  const bool ofInvariant = !expected.invariant.empty();
  const auto invariant =
      static_cast<unsigned>(std::ranges::find(checked.invariants, expected.invariant, &ir::Method::name) -
                            checked.invariants.begin());
  if (ofInvariant && invariant == checked.invariants.size()) return std::nullopt;

  const check::Finding &finding = ofInvariant ? under.invariants[invariant] : under.convergence;
  Outcome outcome{wordFor(finding.verdict, ofInvariant)};
  if (finding.history) outcome.calls = static_cast<unsigned>(finding.history->events.size());
  // The search usually answers first, and so would hide a false proof.
  const bool asksProver = finding.history || !expected.account.empty();
  const prove::Proof proof = !asksProver   ? finding.proof
                             : ofInvariant ? loneProver.keeps({ir::Property::Kind::Invariant, invariant},
                                                              expected.policy, checked.coordination)
                                           : loneProver.converges(expected.policy, checked.coordination,
                                                                  prove::Prover::Effort::Full);
  outcome.account = accountOf(proof);
  outcome.isProvedAndRefuted = finding.history && proof.proved();
  return outcome;
}

} // namespace crdt::test
