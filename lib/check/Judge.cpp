#include "check/Judge.h"

#include "limits/ThreadTime.h"
#include "prove/DeadEnds.h"

#include <llvm/ADT/ScopeExit.h>
#include <llvm/Support/SaveAndRestore.h>

#include <algorithm>
#include <functional>
#include <thread>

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

/// Whether the search asks the prover anything, in order to answer a question.
bool searchNeedsProver(const Question &question) {
  const ir::Conflict conflict = question.policy.conflict;
  return conflict == ir::Conflict::Writes || conflict == ir::Conflict::SyncedWrites ||
         question.isAbout(ir::Property::Kind::Model);
}

} // namespace

Judge::Judge(const ir::Class &checked, const Options &options, const prove::Aids &aids)
    : checked(checked), limits(options.limits), aids(aids), weight(search::weightOf(checked)),
      started(std::chrono::steady_clock::now()), searchDeadline(threadTime() + limits.time),
      prover(checked, options.limits, options.querySink, aids) {}

Judge::Seeker::Seeker(Judge &judge)
    : system(judge.checked, judge.limits, writeSetOracleOf(judge.prover),
             std::bind_front(&prove::Prover::modelCallsCommute, &judge.prover)),
      searcher(system, judge.weight) {
  system.meter = search::WorkMeter([&judge] { return judge.searchMustStop(); });
}

bool Judge::searchMustStop() const {
  return (limits.cancel && *limits.cancel) || (searchIsMoot && *searchIsMoot) ||
         threadTime() > searchDeadline;
}

void Judge::stopFollowingDeadEnds() const {
  if (aids.deadEnds && aids.deadEnds->close()) throw MustStartOver();
}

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
  const bool hadHitLimit = system().interpreter.limitHit().has_value();
  std::optional<Witness> witness =
      seeker().searcher.find(question, search::passesOf(stage, question, weight, limits.searchDepth));
  if (stage != Stage::Shallow) return witness;
  if (!hadHitLimit) limitOnSimpleCalls = system().interpreter.limitHit();
  return witness ? witness : seeker().searcher.adaptRecent(question);
}

bool Judge::refute(Case &open, std::optional<Stage> stage) {
  open.ruling.witness = stage ? findWitness(open.question, *stage) : seeker().searcher.recall(open.question);
  if (open.ruling.witness) open.ruling.verdict = Verdict::Refuted;
  return open.ruling.witness.has_value();
}

prove::Proof Judge::attemptProof(const Question &question, prove::Prover::Effort effort) {
  const auto &[policy, coordination, property] = question;
  // Proofs take it for granted that the user's calls end.
  if (limitOnSimpleCalls) {
    const auto &[limit, method, location] = *limitOnSimpleCalls;
    return {prove::Obstacle{prove::Obstacle::Kind::Limit, limit, {method}, location}};
  }
  const auto start = std::chrono::steady_clock::now();
  prove::Proof proof = property ? prover.keeps(*property, policy, coordination)
                                : prover.converges(policy, coordination, effort);
  proofTime += std::chrono::steady_clock::now() - start;
  return proof;
}

void Judge::accept(Case &open, prove::Proof proof, prove::Prover::Effort effort) {
  open.ruling.proof = std::move(proof);
  if (open.ruling.proof.proved()) open.ruling.verdict = Verdict::Proved;
  if (open.ruling.proof.proved() || effort == prove::Prover::Effort::Quick) return;
  stopFollowingDeadEnds();
  if (aids.deadEnds) aids.deadEnds->discard();
  seeker().searcher.addLeads(open.ruling.proof.leads);
}

void Judge::prove(Case &open, prove::Prover::Effort effort) {
  const std::uint64_t before = prover.solverWork();
  accept(open, attemptProof(open.question, effort), effort);
  if (open.ruling.verdict != Verdict::Proved) workOnFailedProofs += prover.solverWork() - before;
}

prove::Prover::Effort Judge::spareEffort() const {
  // A proof under one policy tends to fail as slowly as those under the policies before it.
  const bool failsSlowly = isLarge() || workOnFailedProofs > limits.workPerSecond;
  return failsSlowly ? prove::Prover::Effort::Quick : prove::Prover::Effort::Full;
}

/// Runs the full proof and the deep search side by side, if a core is idle. At most one of them can succeed.
/// The other is then forgotten, however far it got, and so later answers do not depend on timing either.
void Judge::race(Case &open) {
  // Most proofs end sooner, and a search beside them would only cost processor time.
  constexpr std::chrono::milliseconds headStart{500};
  const std::chrono::nanoseconds start = threadTime();
  const std::chrono::nanoseconds deadline = searchDeadline;
  const std::thread::id ownThread = std::this_thread::get_id();
  std::optional<Witness> witness;
  std::atomic<bool> isRefuted = false;
  SideJob deepSearch(aids.startAside, [&] {
    const std::chrono::nanoseconds begun = threadTime();
    const bool isAside = std::this_thread::get_id() != ownThread;
    const llvm::SaveAndRestore ownDeadline(searchDeadline, isAside ? deadline - start + begun : deadline);
    for (const Stage stage : {Stage::Deep, Stage::Far})
      if (!witness) witness = findWitness(open.question, stage);
    isRefuted = witness.has_value();
    if (isAside) searchTimeAside += threadTime() - begun;
  });
  searchIsMoot = &deepSearch.abandoned;
  const auto endRace = llvm::make_scope_exit([&] {
    deepSearch.abandon();
    searchIsMoot = nullptr;
  });

  // Inferring the invariants of a large class costs more than the deep search.
  if (isLarge() && !deepSearch.tryToStart()) {
    witness = findWitness(open.question, Stage::Deep);
    isRefuted = witness.has_value();
  }
  prove::Proof proof{prove::Obstacle{}};
  if (!isRefuted) {
    const auto startSearch = [&] {
      if (threadTime() - start > headStart) deepSearch.tryToStart();
    };
    prover.watch(startSearch, &isRefuted);
    proof = attemptProof(open.question, prove::Prover::Effort::Full);
    prover.watch(nullptr, nullptr);
  }
  if (proof.proved()) {
    deepSearch.abandon();
  } else {
    if (!isRefuted) stopFollowingDeadEnds();
    deepSearch.finish();
  }

  if (witness) {
    open.ruling = {.verdict = Verdict::Refuted, .witness = std::move(witness)};
    return prover.startOver();
  }
  if (proof.proved()) {
    historiesOfEarlierSeekers += seeker().searcher.histories();
    knownSeeker.reset();
  }
  // The deep search comes once more, for the passes that the failed proof has leads for.
  open.searchedFar = true;
  accept(open, std::move(proof), prove::Prover::Effort::Full);
}

Judge::Case &Judge::opened(const Question &simple) {
  if (const auto known = std::ranges::find(cases, simple, &Case::question); known != cases.end())
    return *known;
  for (const Case &known : cases)
    if (known.ruling.verdict == Verdict::Proved && known.question.covers(simple))
      return cases.emplace_back(Case{simple, known.ruling});

  Case &open = cases.emplace_back(Case{simple});
  if (refute(open, std::nullopt) || refute(open, Stage::Shallow)) return open;
  // A class with many calls is slow to search, and is proved part by part.
  const bool isWide = checked.calls.size() >= prove::Prover::manyCalls;
  if (isLarge() && !isWide && refute(open, Stage::Moderate)) return open;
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
  // Only on the first question do the search and the prover know nothing that others need.
  if (cases.size() == 1 && !searchNeedsProver(open.question)) {
    race(open);
    return open;
  }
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
  // Callers read the obstacles of quick proofs too.
  stopFollowingDeadEnds();
  std::vector<Question> questions = questionsOn(policy, coordination);
  // A known history against any of them spares the proofs of the others.
  const auto isRefuted = [&](const Question &question) {
    return seeker().searcher.recall(simplified(question)).has_value();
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
      closed.history = seeker().searcher.report(
          closed.question, seeker().searcher.recall(closed.question).value_or(*ruling.witness));
    return {.verdict = Verdict::Refuted, .history = closed.history};
  }
  return ruling.verdict == Verdict::Proved ? Finding{Verdict::Proved, ruling.proof} : openFinding(closed);
}

Finding Judge::openFinding(const Case &open) {
  constexpr std::size_t mostRoundTrips = 20'000;
  Finding found{Verdict::Unknown, open.ruling.proof};
  found.searchedEvents = seeker().searcher.eventsCovered(open.question);
  found.leftOut = system().interpreter.neverFinished();
  found.searchMetUnsupported = system().interpreter.unsupportedReached() != nullptr;
  prove::Obstacle &obstacle = *found.proof.obstacle;
  if (open.question.isAbout(ir::Property::Kind::Model)) {
    // A bound says nothing of the histories that the search had to leave out.
    const ir::Node *unsupported = system().interpreter.unsupportedReached();
    const auto &calls = system().signatures.calls;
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
    found.roundTrips = system().roundTrips(mostRoundTrips);
  if (obstacle.kind != prove::Obstacle::Kind::Limit && obstacle.kind != prove::Obstacle::Kind::Unsupported &&
      system().meter.interrupted())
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
  std::optional<Witness> witness = seeker().searcher.recall(serial);
  for (const Stage stage : {Stage::Shallow, Stage::Moderate})
    if (!witness) witness = findWitness(serial, stage);
  if (witness) return {.verdict = Verdict::Refuted, .history = seeker().searcher.report(serial, *witness)};
  const std::string detail = "the policy '" + std::string(question.policy.name) +
                             "' for a class that merges states, which takes only 'ec', 'fifo' and 'cc'";
  return {.proof = {prove::Obstacle{prove::Obstacle::Kind::Unsupported, detail, {}, checked.location}},
          .searchedEvents = seeker().searcher.eventsCovered(serial)};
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
  return {total - proofTime + searchTimeAside,
          proofTime,
          std::min(proofTime, prover.solverTime()),
          historiesOfEarlierSeekers + (knownSeeker ? knownSeeker->searcher.histories() : 0),
          prover.solverQueries(),
          prover.solverFailed()};
}

} // namespace crdt::check
