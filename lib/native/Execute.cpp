#include "native/Execute.h"

#include "ir/Wrapping.h"
#include "limits/ThreadTime.h"
#include "native/CompiledSystem.h"
#include "native/Glue.h"
#include "native/Signatures.h"
#include "search/Searcher.h"

#include <algorithm>

namespace crdt::native {
namespace {

constexpr std::size_t mostDoubtfulOperations = 6;
/// Code that sleeps uses no processor time, so the wall clock ends a search at this many times the limit.
constexpr int waitingAllowance = 5;

/// The contract gives each replica its own statics, and one process cannot.
std::optional<std::string> writtenStatic(const ir::Class &checked) {
  const ir::Footprints footprints(checked);
  std::vector<const ir::Method *> methods;
  for (const ir::Method &method : checked.calls) methods.push_back(&method);
  for (const ir::Method &method : checked.effectors) methods.push_back(&method);
  for (const ir::Method &method : checked.merges) methods.push_back(&method);
  for (const search::Task &task : search::tasksOf(checked))
    if (task.kind != search::Task::Kind::Load) methods.push_back(&methodOf(checked, task));
  for (const ir::Method *method : methods)
    for (const ir::FieldPath &path : footprints.of(*method).writes) {
      if (path.empty() || path.front() == 0) continue;
      const ir::Field &field = checked.state->fields[path.front()];
      if (field.type->kind != ir::Kind::Unit && field.type->kind != ir::Kind::Foreign) return field.name;
    }
  return std::nullopt;
}

/// A constructor's code gives each static its first value, so only one that it also reads may change.
bool constructorOrQueryMayChangeStatic(const ir::Class &checked) {
  const ir::Footprints footprints(checked);
  const auto isStatic = [](const ir::FieldPath &path) { return !path.empty() && path.front() != 0; };
  const auto writesStatic = [&](const ir::Method &query) {
    return std::ranges::any_of(footprints.of(query).writes, isStatic);
  };
  return std::ranges::any_of(footprints.of(checked.constructor).reads, isStatic) ||
         std::ranges::any_of(checked.queries, writesStatic);
}

/// The operations that may apply their own messages through code that has no model.
std::vector<unsigned> doubtfulOperations(const ir::Class &checked) {
  const ir::Footprints footprints(checked);
  const bool effectorsAreKnown = std::ranges::none_of(
      checked.effectors, [&](const ir::Method &effector) { return footprints.of(effector).unsupported; });
  const auto isShared = [&](const ir::FieldPath &path) {
    return path.size() < 2 || (path[0] == 0 && !checked.object()->fields[path[1]].local);
  };
  std::vector<unsigned> doubtful;
  for (unsigned i = 0; checked.style == ir::Style::Operation && i < checked.calls.size(); ++i) {
    const ir::Method &operation = checked.calls[i];
    if (operation.isConst || footprints.appliesOwnMessage(operation)) continue;
    const ir::Footprint &footprint = footprints.of(operation);
    if (footprint.unsupported || (!effectorsAreKnown && std::ranges::any_of(footprint.writes, isShared)))
      doubtful.push_back(i);
  }
  return doubtful;
}

std::string obstacleOf(const ir::Class &checked) {
  if (!isCallable(constructorOf(checked)))
    return "no values can be made for the parameters of its constructor";
  if (std::ranges::none_of(checked.calls, isCallable))
    return "no values can be made for the parameters of its methods";
  if (const std::optional<std::string> name = writtenStatic(checked))
    return "it writes the static or global '" + *name + "', which replicas in one process would share";
  if (doubtfulOperations(checked).size() > mostDoubtfulOperations)
    return "it is not clear which operations apply their own messages: declare const those that do not";
  return "";
}

/// Every history of a few events, then random ones. Each step of search depth doubles the budgets.
std::vector<search::Pass> compiledPasses(unsigned searchDepth, bool hasFragileValues, bool computesHash) {
  constexpr unsigned mostEvents = 6, mostDoublings = 16;
  const std::uint64_t budget = (250 * commandCost) << std::min(searchDepth, mostDoublings);
  std::vector<search::Pass> passes;
  for (unsigned events = 0; events <= mostEvents; ++events) {
    passes.push_back({search::Breadth::Narrow, events, budget});
    if (events == 1 && hasFragileValues) passes.push_back({search::Breadth::Wide, events, 4 * budget});
    // A sketch shows little until it has been given many values.
    if (events == 2 && computesHash) passes.push_back({std::nullopt, 0, 8 * budget});
  }
  // A witness that no replay confirms ends its pass, so the random walks are split among several.
  for (const std::uint64_t halves : {1, 2, 4}) passes.push_back({std::nullopt, 0, budget * halves / 2});
  return passes;
}

/// Runs the search on one compiled class.
class Executor {
public:
  Executor(const ir::Class &checked, Harness &harness, const Limits &limits, ExecuteResult &result)
      : compiled{checked, harness}, limits(limits), result(result) {}

  /// A history counts only if there is one whichever of the doubtful operations apply their own messages. A
  /// wrong guess goes wrong at once, so the longest history is the one for the right guess.
  std::optional<search::History> findUnderEveryGuess(const search::Question &question) {
    const search::WorkMeter meter = startMeter();
    const std::vector<unsigned> doubtful = doubtfulOperations(compiled.checked);
    std::optional<search::History> longest;
    for (unsigned guess = 0; guess < 1U << doubtful.size(); ++guess) {
      compiled.presumedToApply.clear();
      for (std::size_t i = 0; i < doubtful.size(); ++i)
        if (guess >> i & 1) compiled.presumedToApply.insert(doubtful[i]);
      std::optional<search::History> history = find(question, meter);
      if (!result.crash && sawCrash()) warnOfCrash(question);
      if (!history) return std::nullopt;
      if (!longest || history->steps.size() > longest->steps.size()) longest = std::move(history);
    }
    return longest;
  }

  bool constructed() const { return compiled.constructed; }

private:
  /// Each question has the whole time limit to itself.
  search::WorkMeter startMeter() {
    const auto used = [this] { return threadTime() + compiled.harness.processorTime(); };
    return search::WorkMeter([this, used, budget = used() + limits.time,
                              deadline = std::chrono::steady_clock::now() + waitingAllowance * limits.time] {
      const bool late = used() > budget || std::chrono::steady_clock::now() > deadline;
      result.outOfTime = result.outOfTime || late;
      return late || (limits.cancel && *limits.cancel);
    });
  }

  std::optional<search::History> find(const search::Question &question, const search::WorkMeter &meter) {
    CompiledSystem system(compiled, meter);
    search::Searcher searcher(system, 1);
    const std::optional<search::Witness> witness =
        searcher.find(question, compiledPasses(limits.searchDepth, system.domain.fragile().size() != 0,
                                               ir::computesHash(compiled.checked.module)));
    std::optional<search::History> history;
    if (witness) history = searcher.report(question, *witness);
    constexpr std::size_t mostRoundTrips = 300;
    if (!history && result.roundTrips.tried == 0) result.roundTrips = system.roundTrips(mostRoundTrips);
    result.histories += searcher.histories();
    return history;
  }

  bool sawCrash() const {
    return std::ranges::any_of(compiled.crashCosts, [&](const auto &entry) {
      return entry.second > 0 && entry.first != &compiled.checked.constructor;
    });
  }

  /// The search left the crash out and went on, so a second search finds the history that leads to it.
  void warnOfCrash(const search::Question &question) {
    const auto crashCosts = std::exchange(compiled.crashCosts, {});
    compiled.seeksCrashWarning = true;
    std::optional<search::History> history = find({question.policy, question.coordination}, startMeter());
    compiled.seeksCrashWarning = false;
    compiled.crashCosts = crashCosts;
    if (!history) return;
    const search::Probe &probe = compiled.crashedQuery;
    const bool inQuery = probe.query && std::get<search::Failure>(history->outcome).location ==
                                            compiled.checked.queries[*probe.query].location;
    result.crash = inQuery ? CrashWarning{std::move(*history), probe.query, probe.arguments}
                           : CrashWarning{std::move(*history)};
  }

  CompiledClass compiled;
  const Limits &limits;
  ExecuteResult &result;
};

} // namespace

ExecuteResult execute(const ir::Class &checked, std::span<const search::Question> questions,
                      std::span<const search::History *const> histories, const BuildRecipe &recipe,
                      const Limits &limits) {
  if (questions.empty() && histories.empty()) return {};
  ExecuteResult result{obstacleOf(checked)};
  if (!result.obstacle.empty()) return result;
  for (const std::vector<ir::Method> *methods : {&checked.calls, &checked.queries})
    for (const ir::Method &method : *methods)
      if (!isCallable(method)) result.leftOut.push_back(method.name);
  llvm::Expected<std::unique_ptr<Harness>> harness = Harness::build(checked, recipe, limits);
  if (!harness) return {llvm::toString(harness.takeError())};

  result.mayShareStatics = constructorOrQueryMayChangeStatic(checked);
  for (const search::History *history : histories)
    result.recurrences.push_back(playCompiled(checked, **harness, *history));
  Executor executor(checked, **harness, limits, result);
  std::vector<search::Question> fruitless;
  for (const search::Question &question : questions) {
    std::optional<search::History> &history = result.refutations.emplace_back();
    if (std::ranges::any_of(fruitless, [&](const search::Question &tried) { return tried.covers(question); }))
      continue;
    history = executor.findUnderEveryGuess(question);
    if (!executor.constructed() && !result.outOfTime)
      return {"its constructor fails, or the program does before it"};
    if (!history) fruitless.push_back(question);
  }
  return result;
}

} // namespace crdt::native
