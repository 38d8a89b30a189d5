#include "prove/Prover.h"

#include "limits/ThreadTime.h"
#include "prove/Slicing.h"
#include "prove/rules/ProofAttempt.h"
#include "symbolic/SummaryPrinter.h"

#include <fmt/format.h>

#include <new>

namespace crdt::prove {
namespace {

/// Asks an attempt for what is to be proved: convergence, or an invariant.
using Claim = llvm::function_ref<Proof(ProofAttempt &)>;

/// One reading of the class's arithmetic and sequences, and all that has been worked out under it.
class Theory {
public:
  Theory(const ir::Class &checked, smt::Terms &terms, smt::Solver &solver, const Limits &limits,
         bool wrapsUnsignedSums, symbolic::StandIns standIns)
      : summaries(checked, terms, solver,
                  {limits.nesting, limits.callDepth, wrapsUnsignedSums, std::move(standIns)}) {}

  /// Tries each slice with ever wider guesses. Leaves in `best` the first proof, or else the obstacle in the
  /// likeliest slice.
  void search(Proof &best, const Discipline &discipline, GuessBreadth widest, llvm::ArrayRef<unsigned> extra,
              Claim claim) {
    const auto makeAttempt =
        replicas.checked.style == ir::Style::Operation ? attemptByCommutation : attemptBySemilattice;
    std::vector<Slice> slices = candidateSlices(replicas, answers, extra);
    for (const GuessBreadth breadth : {GuessBreadth::Declared, GuessBreadth::Usual, GuessBreadth::Wide}) {
      for (std::size_t index = 0; index < slices.size(); ++index) {
        // The costly guesses are about laws, and seldom show that code with no model is out of reach.
        const bool isUnmodelled = best.obstacle && best.obstacle->kind == Obstacle::Kind::Unsupported;
        if (breadth == GuessBreadth::Wide && (isUnmodelled || !inference.canWiden())) return;
        Proof proof = claim(*makeAttempt({inference, answers, discipline, slices[index], breadth}));
        if (proof.proved() || index == 0) best = std::move(proof);
        if (best.proved()) return;
        if (index > 0 || breadth != GuessBreadth::Declared) continue;
        if (Slice lenient = withoutZeroEntries(replicas, answers, slices.front()); lenient != slices.front())
          slices.push_back(std::move(lenient));
      }
      if (breadth == widest) return;
    }
  }

  symbolic::Summaries summaries;
  Replicas replicas{summaries};
  Inference inference{replicas};
  SameAnswers answers{replicas};
};

} // namespace

struct Prover::Parts {
  Parts(const ir::Class &checked, const Limits &limits, QuerySink sink)
      : checked(checked), limits(limits), terms(limits.terms, [this] { checkTime(); }),
        solver(terms,
               {limits.solverWork, [this] { checkLimits(); }, {deadline, limits.cancel}, std::move(sink)}) {}

  void checkTime() const {
    if (limits.cancel && *limits.cancel) throw smt::LimitReached{"a request to stop"};
    if (threadTime() > deadline)
      throw smt::LimitReached{fmt::format("the time limit of {} s", limits.time.count())};
  }

  void checkLimits() const {
    if (solver.work() > limits.workPerSecond * static_cast<std::uint64_t>(limits.time.count()))
      throw smt::LimitReached{
          fmt::format("the solver's work that a time limit of {} s allows", limits.time.count())};
    checkTime();
  }

  Theory &theory(bool wrapsUnsignedSums = false) {
    std::optional<Theory> &known = wrapsUnsignedSums ? wrapping : unbounded;
    return known ? *known
                 : known.emplace(checked, terms, solver, limits, wrapsUnsignedSums, symbolic::StandIns());
  }

  /// Null if the class has no sequence to read in that way.
  Theory *theory(symbolic::Membership membership) {
    auto [entry, isNew] = bySets.try_emplace(membership);
    if (symbolic::StandIns standIns = isNew ? standInsFor(checked, membership) : symbolic::StandIns();
        !standIns.empty())
      entry->second.emplace(checked, terms, solver, limits, false, std::move(standIns));
    return entry->second ? &*entry->second : nullptr;
  }

  Obstacle stoppedBy(std::string detail) const {
    return {.kind = Obstacle::Kind::Limit, .detail = std::move(detail), .location = checked.location};
  }

  void noteFailure(const std::string &cause) {
    solverFailed = true;
    ended = stoppedBy("the solver failed (" + cause + ")");
  }

  /// Runs `work` within the limits, and gives what stopped it. Running out of the solver's allowance leaves
  /// nothing half made; after any other limit, or an error, no more is tried.
  std::optional<Obstacle> withinLimits(Effort effort, llvm::function_ref<void()> work) {
    if (ended) return ended;
    constexpr unsigned quickShare = 10;
    solver.allow(effort == Effort::Quick ? limits.proofWork / quickShare : limits.proofWork);
    try {
      work();
    } catch (const smt::Solver::WorkSpent &) {
      return stoppedBy("the limit on the solver's work");
    } catch (const smt::LimitReached &limit) {
      ended = stoppedBy(limit.limit);
    } catch (const smt::SolverFailed &failure) {
      noteFailure(failure.cause);
    } catch (const std::bad_alloc &) {
      noteFailure("out of memory");
    }
    return ended;
  }

  Proof prove(Effort effort, llvm::function_ref<void(Proof &)> work) {
    Proof best{.obstacle = stoppedBy("")};
    const std::optional<Obstacle> stop = withinLimits(effort, [&] { work(best); });
    // A construct with no model says more than the limit that the attempt to get round it ran into.
    if (stop && best.obstacle && best.obstacle->kind != Obstacle::Kind::Unsupported) best.obstacle = stop;
    return best;
  }

  /// If `plain` is no proof, tries to read sequences as sets. If that fails too, the obstacle stays that of
  /// `plain`, because the others would only puzzle a user.
  Proof orBySets(Proof plain, Effort effort, llvm::function_ref<void(Theory &, Proof &)> work) {
    for (const auto membership : {symbolic::Membership::ByValue, symbolic::Membership::ByFirstField}) {
      if (plain.proved()) break;
      Proof other = prove(effort, [&](Proof &best) {
        if (Theory *sets = theory(membership)) work(*sets, best);
      });
      if (other.proved() || solverFailed) plain = std::move(other);
    }
    return plain;
  }

  const ir::Class &checked;
  const Limits limits;
  const std::chrono::nanoseconds deadline = threadTime() + limits.timeForProofs();
  smt::Terms terms;
  smt::Solver solver;
  std::optional<Theory> unbounded, wrapping;
  std::map<symbolic::Membership, std::optional<Theory>> bySets;
  std::optional<Obstacle> ended; ///< The limit or error after which no more is tried.
  bool solverFailed = false;
  /// The answers of writesMayMeet(), kept so that a history which has been found still replays once a limit
  /// is reached.
  std::map<std::pair<ir::Value, ir::Value>, bool> meetings;
};

Prover::Prover(const ir::Class &checked, const Limits &limits, QuerySink sink)
    : parts(std::make_unique<Parts>(checked, limits, std::move(sink))) {}

Prover::~Prover() = default;

Proof Prover::converges(const ir::Policy &policy, const ir::Coordination &coordination, Effort effort) {
  const auto claim = [](ProofAttempt &attempt) { return attempt.converges(); };
  Proof plain = parts->prove(effort, [&](Proof &best) {
    parts->theory().search(best, {policy, coordination}, GuessBreadth::Declared, {}, claim);
    if (best.proved()) return;
    // An unsigned counter that goes down as well as up commutes only because both wrap.
    if (parts->theory().summaries.vocabulary.subtractsUnsigned &&
        parts->checked.style == ir::Style::Operation) {
      Proof wrapped = best;
      parts->theory(true).search(wrapped, {policy, coordination}, GuessBreadth::Declared, {}, claim);
      if (wrapped.proved()) best = std::move(wrapped);
    }
    if (!best.proved() && effort == Effort::Full)
      parts->theory().search(best, {policy, coordination}, GuessBreadth::Wide, {}, claim);
  });
  return parts->orBySets(std::move(plain), effort, [&](Theory &theory, Proof &best) {
    theory.search(best, {policy, coordination},
                  effort == Effort::Full ? GuessBreadth::Wide : GuessBreadth::Declared, {}, claim);
  });
}

Proof Prover::keeps(unsigned invariant, const ir::Policy &policy, const ir::Coordination &coordination) {
  const auto work = [&](Theory &theory, Proof &best) {
    Replicas &replicas = theory.replicas;
    const Summary &summary = replicas.summaryOf(parts->checked.invariants[invariant]);
    theory.search(best, {policy, coordination}, GuessBreadth::Wide,
                  replicas.summaries.leavesIn(summary, summary.effect.result),
                  [&](ProofAttempt &attempt) { return attempt.keeps(invariant); });
  };
  return parts->orBySets(parts->prove(Effort::Full, [&](Proof &best) { work(parts->theory(), best); }),
                         Effort::Full, work);
}

bool Prover::writesMayMeet(const ir::Value &first, const ir::Value &second) {
  const auto [entry, isNew] = parts->meetings.try_emplace(std::minmax(first, second), true);
  bool &mayMeet = entry->second;
  if (isNew)
    parts->withinLimits(Effort::Quick,
                        [&] { mayMeet = prove::writesMayMeet(parts->theory().replicas, first, second); });
  return mayMeet;
}

std::string Prover::printSummaries() {
  std::string text = "class " + parts->checked.name + "\n";
  const std::optional<Obstacle> stop = parts->withinLimits(Effort::Full, [&] {
    // These are not a Theory's summaries, which are all made at once: a limit must leave the earlier methods.
    symbolic::Summaries summaries(parts->checked, parts->terms, parts->solver,
                                  {parts->limits.nesting, parts->limits.callDepth});
    symbolic::printSummaries(summaries, text);
  });
  if (stop) text += "\nstopped at " + stop->detail + "\n";
  return text + "\n";
}

bool Prover::solverFailed() const { return parts->solverFailed; }
std::uint64_t Prover::solverWork() const { return parts->solver.work(); }
unsigned Prover::solverQueries() const { return parts->solver.queries(); }
std::chrono::nanoseconds Prover::solverTime() const { return parts->solver.time(); }

} // namespace crdt::prove
