#include "check/Prover.h"

#include "check/prove/Argument.h"

#include <fmt/format.h>

namespace crdt::check {

struct Prover::Parts {
  Parts(const ir::Class &checked, const Limits &limits, QuerySink sink)
      : checked(checked), limits(limits), terms(limits.terms),
        solver(terms, {limits.solverWork, [this] { checkTime(); }, std::move(sink)}),
        context(checked, terms, solver, {limits.nesting, limits.callDepth}) {}

  void checkTime() const {
    if (limits.cancel && *limits.cancel) throw smt::LimitReached{"a request to stop"};
    if (std::chrono::steady_clock::now() - start > limits.time)
      throw smt::LimitReached{fmt::format("the time limit of {} s", limits.time.count())};
  }

  /// Runs `work`, unless a limit has been or is reached. What was left half made is not used again.
  template <class Result> std::optional<Result> guarded(llvm::function_ref<Result()> work) {
    if (reached) return std::nullopt;
    try {
      if (!analysis) answers.emplace(analysis.emplace(context).model);
      return work();
    } catch (const smt::LimitReached &limit) {
      reached = limit.limit;
      return std::nullopt;
    }
  }

  /// The first proof that some view gives, or else the obstacle in the likeliest.
  Proof inSomeView(const prove::Discipline &discipline, Effort effort, llvm::ArrayRef<unsigned> extra,
                   llvm::function_ref<Proof(prove::Argument &)> attempt) {
    std::vector<prove::View> views = answers->views(extra);
    Proof failure;
    for (const bool mayInfer : {false, true}) {
      if (mayInfer && effort == Effort::Quick) break;
      for (std::size_t index = 0; index < views.size(); ++index) {
        prove::Argument::Setting setting{*analysis, *answers, discipline, views[index], mayInfer};
        const auto argue =
            checked.style == ir::Style::Operation ? prove::argueByCommutation : prove::argueBySemilattice;
        Proof proof = attempt(*argue(std::move(setting)));
        if (proof.proved()) return proof;
        if (index == 0) failure = std::move(proof);
        if (index == 0 && !mayInfer)
          if (prove::View lenient = answers->ignoringZeroEntries(views.front()); lenient != views.front())
            views.push_back(std::move(lenient));
      }
    }
    return failure;
  }

  Proof orLimit(std::optional<Proof> proof) const {
    if (proof) return std::move(*proof);
    return {.obstacle = Obstacle{
                .kind = Obstacle::Kind::Limit, .detail = reached.value_or(""), .location = checked.location}};
  }

  const ir::Class &checked;
  const Limits limits;
  const std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  smt::Terms terms;
  smt::Solver solver;
  symbolic::Context context;
  std::optional<prove::Analysis> analysis;
  std::optional<prove::Answers> answers;
  std::optional<std::string> reached;
};

Prover::Prover(const ir::Class &checked, const Limits &limits, QuerySink sink)
    : parts(std::make_unique<Parts>(checked, limits, std::move(sink))) {}

Prover::~Prover() = default;

Proof Prover::converges(const Policy &policy, const ir::Coordination &coordination, Effort effort) {
  return parts->orLimit(parts->guarded<Proof>([&] {
    return parts->inSomeView({policy, coordination}, effort, {},
                             [](prove::Argument &argument) { return argument.converges(); });
  }));
}

Proof Prover::keeps(unsigned invariant, const Policy &policy, const ir::Coordination &coordination) {
  return parts->orLimit(parts->guarded<Proof>([&] {
    prove::Model &model = parts->analysis->model;
    const prove::Summary &summary = model.summaryOf(parts->checked.invariants[invariant]);
    return parts->inSomeView({policy, coordination}, Effort::Full,
                             model.summaries.leavesIn(summary, summary.effect.result),
                             [&](prove::Argument &argument) { return argument.keeps(invariant); });
  }));
}

bool Prover::writesMayMeet(const ir::Value &first, const ir::Value &second) {
  return parts->guarded<bool>([&] { return prove::writesMayMeet(parts->analysis->model, first, second); })
      .value_or(true);
}

unsigned Prover::solverQueries() const { return parts->solver.queries(); }
std::chrono::nanoseconds Prover::solverTime() const { return parts->solver.time(); }

} // namespace crdt::check
