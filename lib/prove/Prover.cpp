#include "prove/Prover.h"

#include "limits/ThreadTime.h"
#include "prove/BlurredReadings.h"
#include "prove/Guide.h"
#include "prove/ObservedOrders.h"
#include "prove/PartwiseProver.h"
#include "prove/models/PlainCommutation.h"
#include "prove/warnings/Warnings.h"
#include "symbolic/SummaryPrinter.h"
#include "symbolic/loops/Maxima.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <new>

namespace crdt::prove {

namespace {

/// The readings of one core of the class (life/Reduction.h). Each is made when it is first needed.
struct Readings {
  std::optional<Theory> unbounded, wrapping;
  std::optional<PartwiseProver> partwise;
  std::map<symbolic::Membership, std::optional<Theory>> bySets;
};

bool holdsMap(const ir::Type *type) {
  return type->kind == ir::Kind::Map ||
         llvm::any_of(type->fields, [](const ir::Field &field) { return holdsMap(field.type); });
}

/// The rules that the marks of a class's life have brought into a proof.
void addLifeRules(const ir::Class &checked, const Departures &departures, Proof &proof) {
  const bool collectsAnyTime = llvm::any_of(checked.collectors, [&](const ir::Collector &collector) {
    return !collector.stableMessage || !departures.omitsStableCollectors;
  });
  for (const auto &[isUsed, rule] : {std::pair(!checked.codecs().empty(), Proof::Rule::Codec),
                                     {checked.restart.has_value(), Proof::Rule::Restart},
                                     {!checked.exchanges.empty(), Proof::Rule::CatchUp},
                                     {collectsAnyTime, Proof::Rule::Housekeeping},
                                     {departures.omitsStableCollectors, Proof::Rule::StableCollection}})
    if (isUsed) proof.rules.push_back(rule);
}

/// Whether a proof has met code that its reading of sequences cannot follow, whatever the invariants are.
bool isMisread(const Proof &proof) {
  return proof.obstacle && proof.obstacle->kind == Obstacle::Kind::Unsupported &&
         proof.obstacle->detail != symbolic::repeatedElement &&
         proof.obstacle->detail != symbolic::disorderlyMaxima;
}

/// What an attempt has left open, unless it lacked a model or work. The state on which it failed is left out,
/// because sequences that are read as sets would only puzzle a user.
std::optional<Obstacle> openObligationOf(const Proof &proof) {
  if (!proof.obstacle) return std::nullopt;
  const Obstacle &open = *proof.obstacle;
  if (open.kind == Obstacle::Kind::Unsupported || open.kind == Obstacle::Kind::Limit) return std::nullopt;
  return Obstacle{open.kind, open.detail, open.methods, open.location};
}

/// What a prover is given, and hands on to its deputies.
struct Commission {
  const ir::Class &checked;
  Limits limits;
  QuerySink sink;
  Aids aids;
  std::chrono::nanoseconds time = limits.timeForProofs();      ///< The processor time that is left.
  std::uint64_t workBefore = 0;                                ///< Of the provers above this one.
  std::vector<const std::atomic<bool> *> stops{limits.cancel}; ///< Any of these, unless null, ends the work.
};

/// The effort of solvers that are gone.
struct SolverTally {
  unsigned queries = 0;
  std::chrono::nanoseconds time{};
};

} // namespace

struct Prover::Parts {
  class DeputyProver;

  explicit Parts(Commission given)
      : commission(std::move(given)), terms(limits.terms, [this] { checkTime(); }),
        solver(terms,
               {limits.solverWork, [this] { checkLimits(); }, {deadline, limits.cancel}, commission.sink}) {}

  /// The work that the class's limit counts.
  std::uint64_t work() const {
    return commission.workBefore + solver.work() + guide.workSpared + workOfDeputies;
  }
  SolverTally tally() const { return {gone.queries + solver.queries(), gone.time + solver.time()}; }

  /// What is left of this prover's commission.
  Commission remainder() const {
    Commission rest = commission;
    rest.time = deadline - threadTime();
    rest.workBefore = work();
    rest.stops.push_back(isMoot);
    return rest;
  }

  void checkTime() const {
    if (pulse) pulse();
    const auto isSet = [](const std::atomic<bool> *flag) { return flag && *flag; };
    if (isSet(isMoot) || llvm::any_of(commission.stops, isSet)) throw smt::LimitReached{"a request to stop"};
    if (threadTime() > deadline)
      throw smt::LimitReached{fmt::format("the time limit of {} s", limits.time.count())};
  }

  void checkLimits() const {
    if (beforeQuery) beforeQuery();
    if (work() > limits.workPerSecond * static_cast<std::uint64_t>(limits.time.count()))
      throw smt::LimitReached{
          fmt::format("the solver's work that a time limit of {} s allows", limits.time.count())};
    checkTime();
  }

  symbolic::Vocabulary::Settings settings(bool wrapsUnsignedSums, symbolic::StandIns standIns = {}) const {
    return {limits.nesting, limits.callDepth, wrapsUnsignedSums, std::move(standIns)};
  }

  Theory &theory(const Departures &core, bool wrapsUnsignedSums = false) {
    std::optional<Theory> &known = wrapsUnsignedSums ? readings[core].wrapping : readings[core].unbounded;
    if (!known) known.emplace(checked, terms, solver, settings(wrapsUnsignedSums), core).guide = &guide;
    return *known;
  }

  /// Null if the class has no sequence to read in that way.
  Theory *theory(const Departures &core, symbolic::Membership membership) {
    auto [entry, isNew] = readings[core].bySets.try_emplace(membership);
    if (const symbolic::StandIns &standIns = setReadings.standIns(membership); isNew && !standIns.empty())
      entry->second.emplace(checked, terms, solver, settings(false, standIns), core).guide = &guide;
    return entry->second ? &*entry->second : nullptr;
  }

  /// The core that is tried first. Only a class with no merge can leave its stable collectors out.
  Departures firstCore() const {
    const auto isStable = [](const ir::Collector &collector) { return collector.stableMessage.has_value(); };
    return {.omitsStableCollectors = !checked.hasMerge() && llvm::any_of(checked.collectors, isStable)};
  }

  /// Conflicts are not defined for a class that merges. A proof for the base order covers any.
  Discipline disciplineOf(ir::Policy policy, const ir::Coordination &coordination) const {
    if (checked.hasMerge()) policy.conflict = ir::Conflict::Never;
    return {policy, coordination};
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
    guide.allowance = effort == Effort::Quick ? limits.proofWork / quickShare : limits.proofWork;
    solver.allow(guide.allowance);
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
  Proof orBySets(Proof plain, const Departures &core, Effort effort,
                 llvm::function_ref<void(Theory &, Proof &)> work,
                 llvm::ArrayRef<symbolic::Membership> memberships = symbolic::allMemberships) {
    for (const auto membership : memberships) {
      if (plain.proved()) break;
      Proof other = prove(effort, [&](Proof &best) {
        if (Theory *sets = theory(core, membership)) work(*sets, best);
      });
      if (other.proved() || solverFailed) plain = std::move(other);
    }
    return plain;
  }

  /// The readings that forget a sequence's order and are not blurred, if all that keep it are. None for a
  /// class with many calls, which is better split into parts first.
  std::vector<symbolic::Membership> onlySharpReadings(const Departures &core, Effort effort) {
    constexpr std::size_t fewCalls = 6;
    std::vector<symbolic::Membership> sharp;
    if (checked.calls.size() > fewCalls) return sharp;
    const auto isSharp = [](Theory *reading) {
      return reading && !isBlurred(reading->replicas, reading->answers);
    };
    const auto isSharpAsSets = [&](symbolic::Membership membership) {
      return isSharp(theory(core, membership));
    };
    const auto &all = symbolic::allMemberships;
    const auto *const unordered = llvm::find(all, symbolic::Membership::ByValue);
    withinLimits(effort, [&] {
      if (std::none_of(all.begin(), unordered, isSharpAsSets) && !isSharp(&theory(core)))
        std::copy_if(unordered, all.end(), std::back_inserter(sharp), isSharpAsSets);
    });
    return sharp;
  }

  /// Tries the class part by part, and if that gives no proof, as a whole.
  Proof byPartsOr(const Departures &core, const Discipline &discipline, Effort effort,
                  std::optional<unsigned> invariant, llvm::function_ref<Proof()> asWhole) {
    std::optional<Proof> byParts;
    withinLimits(effort, [&] {
      byParts =
          partwise(core).prove(discipline, effort == Effort::Full ? GuessBreadth::Wide : GuessBreadth::Usual,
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

  PartwiseProver &partwise(const Departures &core);
  Proof converges(const Departures &core, const Discipline &discipline, Effort effort);
  Proof keeps(const Departures &core, const Discipline &discipline, ir::Property property);
  Proof searchWhole(const Departures &core, const Discipline &discipline, Effort effort, const Goal &goal);
  /// Proves convergence, or `property`, of the class with all its collectors.
  Proof withCollectors(Departures core, const Discipline &discipline, Effort effort,
                       std::optional<ir::Property> property);

  const Commission commission;
  const ir::Class &checked = commission.checked;
  const Limits &limits = commission.limits;
  const std::chrono::nanoseconds deadline = threadTime() + commission.time;
  std::function<void()> pulse, beforeQuery;
  const std::atomic<bool> *isMoot = nullptr;
  std::uint64_t workOfDeputies = 0;
  SolverTally gone;
  smt::Terms terms;
  smt::Solver solver;
  Guide guide{commission.aids.deadEnds, solver};
  symbolic::SetReadings setReadings{checked, observeOrders};
  std::map<Departures, Readings> readings;
  std::optional<Replicas> asWritten; ///< For write sets, which a core may not keep.
  bool isComposite = false;          ///< Whether some claim has been proved part by part.
  std::optional<Obstacle> ended;     ///< The limit or error after which no more is tried.
  bool solverFailed = false;
  /// The answers of writesMayMeet(), kept so that a history which has been found still replays once a limit
  /// is reached.
  std::map<std::pair<ir::Value, ir::Value>, bool> meetings;
  std::map<std::pair<PlainCall, PlainCall>, bool> commutations; ///< Likewise, those of modelCallsCommute().
};

class Prover::Parts::DeputyProver final : public Deputy {
public:
  DeputyProver(Parts &chief, const Departures &core, Errand errand)
      : chief(chief), commission(chief.remainder()), core(core), errand(std::move(errand)),
        job(commission.aids.startAside, [this] { run(); }) {
    commission.stops.push_back(&job.abandoned);
  }

  void tryToStart() override { hasStarted = job.tryToStart(); }

  const std::vector<Proof> &proofs() override {
    // A deputy that runs afterwards has only what its chief has left by now. One that ran beside its chief
    // had more, and so the limit is checked again below.
    if (!std::exchange(hasStarted, true)) {
      commission.time = chief.deadline - threadTime();
      commission.workBefore = chief.work();
    }
    job.finish();
    chief.workOfDeputies += std::exchange(work, 0);
    chief.gone.queries += std::exchange(tally.queries, 0);
    chief.gone.time += std::exchange(tally.time, {});
    chief.solverFailed |= solverFailed;
    chief.checkLimits();
    return found;
  }

private:
  void run() {
    Parts own(commission);
    own.withinLimits(Effort::Full, [&] {
      found = own.partwise(core).run(errand, [&](auto work) { return own.prove(Effort::Full, work); });
    });
    // The obstacle outlives this prover.
    if (Obstacle *open = found.empty() || found.back().proved() ? nullptr : &*found.back().obstacle;
        open && open->findInstance)
      open->instance = std::exchange(open->findInstance, nullptr)();
    work = own.work() - commission.workBefore;
    tally = own.tally();
    solverFailed = own.solverFailed;
  }

  Parts &chief;
  Commission commission;
  const Departures core;
  const Errand errand;
  std::vector<Proof> found;
  std::uint64_t work = 0;
  SolverTally tally;
  bool solverFailed = false;
  bool hasStarted = false;
  SideJob job; ///< Last, so that its thread has ended before the other fields are gone.
};

PartwiseProver &Prover::Parts::partwise(const Departures &core) {
  const auto appoint = [this, core](Errand errand) -> std::unique_ptr<Deputy> {
    return std::make_unique<DeputyProver>(*this, core, std::move(errand));
  };
  std::optional<PartwiseProver> &known = readings[core].partwise;
  return known ? *known : known.emplace(theory(core), setReadings, RelayHost{solver, beforeQuery, appoint});
}

Proof Prover::Parts::converges(const Departures &core, const Discipline &discipline, Effort effort) {
  const auto search = [&](Theory &theory, Proof &best) {
    theory.search(best, discipline, effort == Effort::Full ? GuessBreadth::Wide : GuessBreadth::Declared);
  };
  if (const std::vector<symbolic::Membership> sharp = onlySharpReadings(core, effort); !sharp.empty())
    if (Proof proof =
            orBySets({.obstacle = stoppedBy("the limit on the solver's work")}, core, effort, search, sharp);
        proof.proved() || effort == Effort::Quick)
      return proof;
  // A sequence that is sorted or spliced may take all the solver's work if it is compared index by index, so
  // the readings that keep its order come first.
  const llvm::ArrayRef memberships(symbolic::allMemberships);
  // So may one whose elements each hold a map, such as a vector clock.
  const bool holdsMaps = llvm::any_of(setReadings.standIns(symbolic::Membership::ByValue),
                                      [](const auto &standIn) { return holdsMap(standIn.first->element); });
  const std::size_t early =
      llvm::find(memberships, symbolic::Membership::ByValue) - memberships.begin() + (holdsMaps ? 1 : 0);
  std::optional<Obstacle> asList;
  std::optional<Obstacle> asMaxima;
  for (const symbolic::Membership membership : memberships.take_front(early)) {
    if (asList && setReadings.isList(membership)) continue;
    bool fits = false;
    const auto work = [&](Theory &theory, Proof &best) {
      fits = true;
      search(theory, best);
      fits =
          (setReadings.isList(membership) || membership == symbolic::Membership::ByValue) && !isMisread(best);
      if (setReadings.isList(membership)) asList = openObligationOf(best);
      if (fits && membership == symbolic::Membership::ByValue && effort == Effort::Full && best.obstacle &&
          !theory.inference.maximalRows().empty())
        asMaxima = openObligationOf(best).value_or(*best.obstacle);
    };
    // A reading that lacks only invariants, or more than a quick proof's work, is the one to go on with.
    if (Proof proof = orBySets({.obstacle = stoppedBy("the limit on the solver's work")}, core, effort, work,
                               membership);
        proof.proved() || (fits && effort == Effort::Quick))
      return proof;
  }

  const auto asWhole = [&] {
    // Maximal elements come in no fixed order, so no other reading of the whole does better.
    if (asMaxima) return Proof{.obstacle = asMaxima};
    // Edits that do not commute as a list's commute only if their order is forgotten.
    if (asList && asList->kind == Obstacle::Kind::Commute)
      return orBySets({.obstacle = asList}, core, effort, search, memberships.drop_front(early));
    Proof plain = prove(effort, [&](Proof &best) {
      Theory &unbounded = theory(core);
      unbounded.search(best, discipline, GuessBreadth::Declared);
      if (best.proved()) return;
      // An unsigned counter that goes down as well as up commutes only because both wrap.
      if (unbounded.summaries.vocabulary.hasWrapped && checked.style == ir::Style::Operation) {
        Proof wrapped = best;
        theory(core, true).search(wrapped, discipline, GuessBreadth::Declared);
        if (wrapped.proved()) best = std::move(wrapped);
      }
      if (!best.proved() && effort == Effort::Full) unbounded.search(best, discipline, GuessBreadth::Wide);
    });
    return orBySets(std::move(plain), core, effort, search, memberships.drop_front(early));
  };
  if (effort == Effort::Quick && checked.calls.size() < manyCalls) return asWhole();
  return byPartsOr(core, discipline, effort, std::nullopt, asWhole);
}

Proof Prover::Parts::searchWhole(const Departures &core, const Discipline &discipline, Effort effort,
                                 const Goal &goal) {
  const auto work = [&](Theory &theory, Proof &best) {
    theory.search(best, discipline, effort == Effort::Full ? GuessBreadth::Wide : GuessBreadth::Declared,
                  goal);
  };
  return orBySets(prove(effort, [&](Proof &best) { work(theory(core), best); }), core, effort, work);
}

Proof Prover::Parts::keeps(const Departures &core, const Discipline &discipline, ir::Property property) {
  const auto asWhole = [&] { return searchWhole(core, discipline, Effort::Full, {property}); };
  if (!isComposite || property.kind == ir::Property::Kind::Model) return asWhole();
  if (property.kind == ir::Property::Kind::Invariant)
    return byPartsOr(core, discipline, Effort::Full, property.index, asWhole);
  // Most postconditions need no facts. Parts see the others as failures, which some part must rule out.
  if (Proof quick = searchWhole(core, discipline, Effort::Quick, {property}); quick.proved()) return quick;
  Departures strict = core;
  strict.postcondition = property.index;
  return byPartsOr(strict, discipline, Effort::Full, std::nullopt, asWhole);
}

Proof Prover::Parts::withCollectors(Departures core, const Discipline &discipline, Effort effort,
                                    std::optional<ir::Property> property) {
  const auto ofCore = [&] {
    Proof proof = property ? keeps(core, discipline, *property) : converges(core, discipline, effort);
    if (proof.proved() && !property) addLifeRules(checked, core, proof);
    return proof;
  };
  Proof first = ofCore();
  if (!core.omitsStableCollectors || !first.proved()) return first;
  Proof unseen = searchWhole(core, discipline, effort, {property, true});
  if (unseen.proved()) return first;
  core.omitsStableCollectors = false;
  const Proof atAnyTime = ofCore();
  return atAnyTime.proved() ? atAnyTime : unseen;
}

Prover::Prover(const ir::Class &checked, const Limits &limits, QuerySink sink, Aids aids)
    : parts(std::make_unique<Parts>(Commission{checked, limits, std::move(sink), std::move(aids)})) {}

Prover::~Prover() = default;

Proof Prover::converges(const ir::Policy &policy, const ir::Coordination &coordination, Effort effort) {
  const Discipline discipline = parts->disciplineOf(policy, coordination);
  Departures core = parts->firstCore();
  Proof proof = parts->withCollectors(core, discipline, effort, std::nullopt);
  const std::optional<Theory> &plain = parts->readings[core].unbounded;
  const ir::Codec *open = plain && plain->reduction ? plain->reduction->openCodec() : nullptr;
  if (proof.proved() || !open || effort == Effort::Quick) return proof;

  core.trustsCodecs = true;
  if (parts->withCollectors(core, discipline, effort, std::nullopt).proved())
    proof.obstacle = {Obstacle::Kind::DecodeUndoesEncode,
                      "",
                      {open->encode.name, open->decode.name},
                      open->decode.location};
  return proof;
}

Proof Prover::keeps(ir::Property property, const ir::Policy &policy, const ir::Coordination &coordination) {
  Proof proof = parts->withCollectors(parts->firstCore(), parts->disciplineOf(policy, coordination),
                                      Effort::Full, property);
  if (property.kind != ir::Property::Kind::Postcondition || !proof.obstacle) return proof;
  // The rules see a broken postcondition as a failure of its call.
  const ir::Postcondition &postcondition = parts->checked.postconditions[property.index];
  if (proof.obstacle->kind == Obstacle::Kind::NeverFails && proof.obstacle->detail == postcondition.text) {
    proof.obstacle->kind = Obstacle::Kind::PostconditionHolds;
    proof.obstacle->location = postcondition.location;
  }
  return proof;
}

void Prover::watch(std::function<void()> pulse, const std::atomic<bool> *isMoot) {
  parts->pulse = std::move(pulse);
  parts->isMoot = isMoot;
}

void Prover::startOver() {
  Commission commission = parts->commission;
  commission.time = parts->deadline - threadTime();
  const SolverTally tally = parts->tally();
  parts.reset();
  parts = std::make_unique<Parts>(std::move(commission));
  parts->gone = tally;
}

std::vector<Warning> Prover::warnings() {
  std::vector<Warning> found;
  parts->withinLimits(Effort::Quick, [&] {
    // Whatever the collectors do counts here.
    Replicas &replicas = parts->theory({}).replicas;
    found = findUnreplicatedFields(replicas, parts->checked);
    llvm::append_range(found, findVacuity(replicas, parts->checked));
  });
  return found;
}

bool Prover::writesMayMeet(const ir::Value &first, const ir::Value &second) {
  const auto [entry, isNew] = parts->meetings.try_emplace(std::minmax(first, second), true);
  bool &mayMeet = entry->second;
  if (isNew)
    parts->withinLimits(Effort::Quick, [&] {
      Theory &theory = parts->theory(parts->firstCore());
      if (theory.reduction && !parts->asWritten) parts->asWritten.emplace(theory.written);
      mayMeet = prove::writesMayMeet(parts->asWritten ? *parts->asWritten : theory.replicas, first, second);
    });
  return mayMeet;
}

bool Prover::modelCallsCommute(unsigned first, const std::vector<ir::Value> &firstArguments, unsigned second,
                               const std::vector<ir::Value> &secondArguments) {
  const PlainCall one{first, firstArguments};
  const PlainCall other{second, secondArguments};
  const auto [entry, isNew] = parts->commutations.try_emplace(std::minmax(one, other), false);
  bool &commute = entry->second;
  if (isNew)
    parts->withinLimits(Effort::Quick, [&] {
      commute = plainCallsCommute(parts->theory(parts->firstCore()).written, one, other);
    });
  return commute;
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
unsigned Prover::solverQueries() const { return parts->tally().queries; }
std::chrono::nanoseconds Prover::solverTime() const { return parts->tally().time; }

} // namespace crdt::prove
