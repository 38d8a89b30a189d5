#include "prove/Prover.h"

#include "limits/ThreadTime.h"
#include "prove/PartwiseProver.h"
#include "symbolic/SummaryPrinter.h"

#include <fmt/format.h>

#include <new>

namespace crdt::prove {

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

  symbolic::Vocabulary::Settings settings(bool wrapsUnsignedSums, symbolic::StandIns standIns = {}) const {
    return {limits.nesting, limits.callDepth, wrapsUnsignedSums, std::move(standIns)};
  }

  Theory &theory(bool wrapsUnsignedSums = false) {
    std::optional<Theory> &known = wrapsUnsignedSums ? wrapping : unbounded;
    return known ? *known : known.emplace(checked, terms, solver, settings(wrapsUnsignedSums));
  }

  /// Null if the class has no sequence to read in that way.
  Theory *theory(symbolic::Membership membership) {
    auto [entry, isNew] = bySets.try_emplace(membership);
    if (symbolic::StandIns standIns = isNew ? standInsFor(checked, membership) : symbolic::StandIns();
        !standIns.empty())
      entry->second.emplace(checked, terms, solver, settings(false, std::move(standIns)));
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

  /// Tries the class part by part, and if that gives no proof, as a whole.
  Proof byPartsOr(const Discipline &discipline, Effort effort, std::optional<unsigned> invariant,
                  llvm::function_ref<Proof()> asWhole) {
    std::optional<Proof> byParts;
    withinLimits(effort, [&] {
      if (!partwise) partwise.emplace(theory());
      byParts = partwise->prove(discipline, effort == Effort::Full ? GuessBreadth::Wide : GuessBreadth::Usual,
                                invariant, [&](auto work) { return prove(effort, work); });
    });
    if (byParts && byParts->proved()) {
      isComposite = true;
      return *byParts;
    }
    const Proof whole = asWhole();
    // What is open in one part says more than the limit that the whole ran into.
    return byParts && !solverFailed && whole.obstacle && whole.obstacle->kind == Obstacle::Kind::Limit
               ? *byParts
               : whole;
  }

  const ir::Class &checked;
  const Limits limits;
  const std::chrono::nanoseconds deadline = threadTime() + limits.timeForProofs();
  smt::Terms terms;
  smt::Solver solver;
  std::optional<Theory> unbounded, wrapping;
  std::optional<PartwiseProver> partwise;
  bool isComposite = false; ///< Whether some claim has been proved part by part.
  std::map<symbolic::Membership, std::optional<Theory>> bySets;
  std::optional<Obstacle> ended; ///< The limit or error after which no more is tried.
  bool solverFailed = false;
  /// The answers of writesMayMeet(), kept so that a history which has been found still replays once a limit
  /// is reached.
  std::map<std::pair<ir::Value, ir::Value>, bool> meetings;
};

Prover::Prover(const ir::Class &checked, const Limits &limits, QuerySink sink)
    : parts(std::make_unique<Parts>(checked, limits, std::move(sink))) {
  if (const ir::Method *method = checked.firstLifeMethod())
    parts->ended = {Obstacle::Kind::Unsupported, "the role of '" + method->name + "'", {}, method->location};
}

Prover::~Prover() = default;

Proof Prover::converges(const ir::Policy &policy, const ir::Coordination &coordination, Effort effort) {
  const Discipline discipline{policy, coordination};
  const auto asWhole = [&] {
    Proof plain = parts->prove(effort, [&](Proof &best) {
      parts->theory().search(best, discipline, GuessBreadth::Declared);
      if (best.proved()) return;
      // An unsigned counter that goes down as well as up commutes only because both wrap.
      if (parts->theory().summaries.vocabulary.hasWrapped && parts->checked.style == ir::Style::Operation) {
        Proof wrapped = best;
        parts->theory(true).search(wrapped, discipline, GuessBreadth::Declared);
        if (wrapped.proved()) best = std::move(wrapped);
      }
      if (!best.proved() && effort == Effort::Full)
        parts->theory().search(best, discipline, GuessBreadth::Wide);
    });
    return parts->orBySets(std::move(plain), effort, [&](Theory &theory, Proof &best) {
      theory.search(best, discipline, effort == Effort::Full ? GuessBreadth::Wide : GuessBreadth::Declared);
    });
  };
  // With few calls, a quick proof of the whole costs less than finding the parts.
  constexpr std::size_t manyCalls = 12;
  if (effort == Effort::Quick && parts->checked.calls.size() < manyCalls) return asWhole();
  return parts->byPartsOr(discipline, effort, std::nullopt, asWhole);
}

Proof Prover::keeps(unsigned invariant, const ir::Policy &policy, const ir::Coordination &coordination) {
  const Discipline discipline{policy, coordination};
  const auto work = [&](Theory &theory, Proof &best) {
    theory.search(best, discipline, GuessBreadth::Wide, invariant);
  };
  const auto asWhole = [&] {
    return parts->orBySets(parts->prove(Effort::Full, [&](Proof &best) { work(parts->theory(), best); }),
                           Effort::Full, work);
  };
  return parts->isComposite ? parts->byPartsOr(discipline, Effort::Full, invariant, asWhole) : asWhole();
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
