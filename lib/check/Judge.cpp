#include "check/Judge.h"

#include <llvm/Support/SaveAndRestore.h>

#include <algorithm>
#include <functional>

namespace crdt::check {
namespace {

using search::Question;
using search::Stage;
using search::Witness;

ir::Policy baseOf(const ir::Policy &policy) { return *ir::findPolicy(policy.causal() ? "cc" : "ec"); }

search::WriteSetOracle writeSetOracleOf(prove::Prover &prover) {
  return [&prover](const ir::Value &first, const ir::Value &second) {
    const std::uint64_t before = prover.solverWork();
    const bool mayMeet = prover.writesMayMeet(first, second);
    return search::WriteSetAnswer{mayMeet, prover.solverWork() - before};
  };
}

} // namespace

Judge::Judge(const ir::Class &checked, const Options &options)
    : checked(checked), limits(options.limits), weight(search::weightOf(checked)),
      started(std::chrono::steady_clock::now()), prover(checked, options.limits, options.querySink),
      interpreted(checked, options.limits, writeSetOracleOf(prover),
                  std::bind_front(&prove::Prover::modelCallsCommute, &prover)),
      searcher(interpreted, weight) {}

/// Drops the marks that the policy does not read, so that questions about the same executions become equal.
Question Judge::simplified(Question question) const {
  ir::Coordination &marks = question.coordination;
  const ir::Conflict conflict = question.policy.conflict;
  if (conflict != ir::Conflict::BothRed) marks.red.clear();
  if (conflict != ir::Conflict::SyncedWrites) marks.sync.clear();
  if (conflict != ir::Conflict::Writes && marks.sync.empty()) marks.keys.clear();
  const bool vacuous = (conflict == ir::Conflict::BothRed && marks.red.empty()) ||
                       (conflict == ir::Conflict::SyncedWrites && marks.sync.empty()) ||
                       (conflict == ir::Conflict::Declared && checked.conflicts.empty());
  if (vacuous) question.policy = baseOf(question.policy);
  // A whole state may be merged at any time, under either base.
  if (checked.style == ir::Style::State && question.policy.conflict == ir::Conflict::Never)
    question.policy = ir::policies.front();
  return question;
}

std::optional<Witness> Judge::findWitness(const Question &question, Stage stage) {
  const bool hadHitLimit = interpreted.interpreter.limitHit().has_value();
  std::optional<Witness> witness =
      searcher.find(question, search::passesOf(stage, question, weight, limits.searchDepth));
  if (stage != Stage::Shallow) return witness;
  if (!hadHitLimit) limitOnSimpleCalls = interpreted.interpreter.limitHit();
  return witness ? witness : searcher.adaptRecent(question);
}

bool Judge::refute(Case &open, std::optional<Stage> stage) {
  open.ruling.witness = stage ? findWitness(open.question, *stage) : searcher.recall(open.question);
  if (open.ruling.witness) open.ruling.verdict = Verdict::Refuted;
  return open.ruling.witness.has_value();
}

bool Judge::prove(Case &open, prove::Prover::Effort effort) {
  const auto &[policy, coordination, property] = open.question;
  prove::Proof &proof = open.ruling.proof;
  // Proofs take it for granted that the user's calls end.
  if (limitOnSimpleCalls) {
    const auto &[limit, method, location] = *limitOnSimpleCalls;
    proof = {prove::Obstacle{prove::Obstacle::Kind::Limit, limit, {method}, location}};
    return false;
  }
  const auto start = std::chrono::steady_clock::now();
  proof = property ? prover.keeps(*property, policy, coordination)
                   : prover.converges(policy, coordination, effort);
  proofTime += std::chrono::steady_clock::now() - start;
  if (proof.proved()) open.ruling.verdict = Verdict::Proved;
  if (!proof.proved() && effort == prove::Prover::Effort::Full) searcher.addLeads(proof.leads);
  return proof.proved();
}

Judge::Case &Judge::opened(const Question &simple) {
  if (const auto known = std::ranges::find(cases, simple, &Case::question); known != cases.end())
    return *known;
  for (const Case &known : cases)
    if (known.ruling.verdict == Verdict::Proved && known.question.covers(simple))
      return cases.emplace_back(Case{simple, known.ruling});

  Case &open = cases.emplace_back(Case{simple});
  if (refute(open, std::nullopt) || refute(open, Stage::Shallow)) return open;
  if (isLarge() && refute(open, Stage::Moderate)) return open;
  if (!simple.property) prove(open, prove::Prover::Effort::Quick);
  return open;
}

Judge::Case &Judge::caseOf(const Question &question, prove::Prover::Effort effort) {
  Case &open = opened(simplified(question));
  // A property has no quick proof.
  const bool wantsMore = effort == prove::Prover::Effort::Full || question.property;
  if (open.ruling.verdict != Verdict::Unknown || !wantsMore || std::exchange(open.triedFully, true))
    return open;
  if (refute(open, Stage::Moderate)) return open;
  // Inferring the invariants of a large class costs more than the deep search.
  open.searchedDeeply = isLarge();
  if (!open.searchedDeeply || !refute(open, Stage::Deep)) prove(open, prove::Prover::Effort::Full);
  return open;
}

std::vector<Question> Judge::questionsOn(const ir::Policy &policy,
                                         const ir::Coordination &coordination) const {
  std::vector<Question> questions{{policy, coordination}};
  for (unsigned invariant = 0; invariant < checked.invariants.size(); ++invariant)
    questions.push_back({policy, coordination, ir::Property{ir::Property::Kind::Invariant, invariant}});
  return questions;
}

bool Judge::refutes(const ir::Policy &policy, const ir::Coordination &coordination) {
  const Ruling *doubt = firstDoubt(policy, coordination);
  const auto isRefuted = [&](const Question &question) {
    return decide(question).verdict == Verdict::Refuted;
  };
  return doubt && (doubt->witness || std::ranges::any_of(questionsOn(policy, coordination), isRefuted));
}

const Judge::Ruling *Judge::firstDoubt(const ir::Policy &policy, const ir::Coordination &coordination,
                                       prove::Prover::Effort effort) {
  std::vector<Question> questions = questionsOn(policy, coordination);
  // A known history against any of them spares the proofs of the others.
  const auto isRefuted = [&](const Question &question) {
    return searcher.recall(simplified(question)).has_value();
  };
  if (const auto refuted =
          questions.size() > 1 ? std::ranges::find_if(questions, isRefuted) : questions.end();
      refuted != questions.end())
    std::iter_swap(questions.begin(), refuted);
  for (const Question &question : questions) {
    const Ruling &ruling = caseOf(question, mustBeQuick ? prove::Prover::Effort::Quick : effort).ruling;
    if (mustBeQuick && ruling.verdict == Verdict::Unknown) throw NotQuick();
    if (ruling.verdict != Verdict::Proved) return &ruling;
  }
  return nullptr;
}

void Judge::whileQuick(llvm::function_ref<void()> work) {
  const llvm::SaveAndRestore quick(mustBeQuick, true);
  try {
    work();
  } catch (const NotQuick &) {
    return;
  }
}

const Judge::Ruling &Judge::decide(const Question &question) {
  Case &open = caseOf(question);
  if (open.ruling.verdict == Verdict::Unknown && !refute(open, std::nullopt) &&
      !std::exchange(open.searchedDeeply, true))
    refute(open, Stage::Deep);
  if (open.ruling.verdict == Verdict::Unknown && !std::exchange(open.searchedFar, true))
    refute(open, Stage::Far);
  return open.ruling;
}

Finding Judge::finding(const Question &question) {
  if (checked.hasMerge() && simplified(question).policy.conflict != ir::Conflict::Never)
    return findingFromBase(question);
  const Ruling &ruling = decide(question);
  Case &closed = caseOf(question);
  if (ruling.witness) {
    // Another question may have led to a shorter witness since.
    if (!closed.history)
      closed.history =
          searcher.report(closed.question, searcher.recall(closed.question).value_or(*ruling.witness));
    return {.verdict = Verdict::Refuted, .history = closed.history};
  }
  return ruling.verdict == Verdict::Proved ? Finding{Verdict::Proved, ruling.proof} : openFinding(closed);
}

Finding Judge::openFinding(const Case &open) {
  constexpr std::size_t mostRoundTrips = 20'000;
  Finding found{Verdict::Unknown, open.ruling.proof};
  found.searchedEvents = searcher.eventsCovered(open.question);
  found.leftOut = interpreted.interpreter.neverFinished();
  found.searchMetUnsupported = interpreted.interpreter.unsupportedReached() != nullptr;
  prove::Obstacle &obstacle = *found.proof.obstacle;
  if (open.question.isAbout(ir::Property::Kind::Model)) {
    // A bound says nothing of the histories that the search had to leave out.
    const ir::Node *unsupported = interpreted.interpreter.unsupportedReached();
    const auto &calls = interpreted.signatures.calls;
    if (unsupported)
      obstacle = {prove::Obstacle::Kind::Unsupported,
                  unsupported->text,
                  {},
                  checked.module.locate(unsupported->position)};
    else if (found.searchedEvents > 0 && !limitOnSimpleCalls &&
             std::ranges::all_of(calls, &search::Signature::callable))
      return {.verdict = Verdict::Bounded, .proof = found.proof, .searchedEvents = found.searchedEvents};
  }
  if (obstacle.findInstance) obstacle.instance = std::exchange(obstacle.findInstance, nullptr)();
  if (obstacle.kind == prove::Obstacle::Kind::DecodeUndoesEncode)
    found.roundTrips = interpreted.roundTrips(mostRoundTrips);
  if (obstacle.kind != prove::Obstacle::Kind::Limit && obstacle.kind != prove::Obstacle::Kind::Unsupported &&
      interpreted.meter.interrupted())
    obstacle = {prove::Obstacle::Kind::Limit,
                "the time limit of " + std::to_string(limits.time.count()) + " s",
                {},
                checked.location};
  return found;
}

/// Conflicts are not defined for updates. But a proof for the base order covers any conflicts, and so does a
/// history in which each update has seen all those before it.
Finding Judge::findingFromBase(const Question &question) {
  Finding base = finding({baseOf(question.policy), {}, question.property});
  if (base.verdict != Verdict::Refuted) return base;
  const Question serial{*ir::findPolicy("sc"), {}, question.property};
  std::optional<Witness> witness = searcher.recall(serial);
  for (const Stage stage : {Stage::Shallow, Stage::Moderate})
    if (!witness) witness = findWitness(serial, stage);
  if (witness) return {.verdict = Verdict::Refuted, .history = searcher.report(serial, *witness)};
  const std::string detail = "the policy '" + std::string(question.policy.name) +
                             "' for a class that merges states, which takes only 'ec', 'fifo' and 'cc'";
  return {.proof = {prove::Obstacle{prove::Obstacle::Kind::Unsupported, detail, {}, checked.location}},
          .searchedEvents = searcher.eventsCovered(serial)};
}

std::vector<prove::Warning> Judge::warnings() {
  if (limitOnSimpleCalls) return {}; // These are proofs too, and take it for granted that calls end.
  const auto start = std::chrono::steady_clock::now();
  std::vector<prove::Warning> found = prover.warnings();
  proofTime += std::chrono::steady_clock::now() - start;
  return found;
}

Statistics Judge::statistics() const {
  const std::chrono::nanoseconds total = std::chrono::steady_clock::now() - started;
  return {total - proofTime,
          proofTime,
          std::min(proofTime, prover.solverTime()),
          searcher.histories(),
          prover.solverQueries(),
          prover.solverFailed()};
}

} // namespace crdt::check
