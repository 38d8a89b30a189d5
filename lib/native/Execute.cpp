#include "native/Execute.h"

#include "limits/ThreadTime.h"
#include "native/Explorer.h"

#include <algorithm>

namespace crdt::native {
namespace {

constexpr std::size_t mostDoubtfulOperations = 6;
/// Code that sleeps uses no processor time, so the wall clock ends a search at this many times the limit.
constexpr int waitingAllowance = 5;

struct OpenQuestion {
  Goal goal;
  check::Finding *finding;
};

std::vector<OpenQuestion> openQuestions(check::ClassResult &result) {
  std::vector<OpenQuestion> open;
  for (check::PolicyResult &under : result.results) {
    if (under.convergence.verdict == check::Verdict::Unknown)
      open.push_back({{under.policy, std::nullopt}, &under.convergence});
    for (unsigned i = 0; i < under.invariants.size(); ++i)
      if (under.invariants[i].verdict == check::Verdict::Unknown)
        open.push_back({{under.policy, i}, &under.invariants[i]});
  }
  return open;
}

/// The contract gives each replica its own statics, and one process cannot.
std::optional<std::string> writtenStatic(const ir::Class &checked) {
  const ir::Footprints footprints(checked);
  std::vector<const ir::Method *> methods;
  for (const ir::Method &method : checked.calls) methods.push_back(&method);
  for (const ir::Method &method : checked.effectors) methods.push_back(&method);
  if (checked.merge) methods.push_back(&*checked.merge);
  for (const ir::Method *method : methods)
    for (const ir::FieldPath &path : footprints.of(*method).writes) {
      if (path.empty() || path.front() == 0) continue;
      const ir::Field &field = checked.state->fields[path.front()];
      if (field.type->kind != ir::Kind::Unit && field.type->kind != ir::Kind::Foreign) return field.name;
    }
  return std::nullopt;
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
  if (!isCallable(checked.constructor)) return "no values can be made for the parameters of its constructor";
  if (std::ranges::none_of(checked.calls, isCallable))
    return "no values can be made for the parameters of its methods";
  if (const std::optional<std::string> name = writtenStatic(checked))
    return "it writes the static or global '" + *name + "', which replicas in one process would share";
  if (doubtfulOperations(checked).size() > mostDoubtfulOperations)
    return "it is not clear which operations apply their own messages: declare const those that do not";
  return "";
}

/// A history counts only if there is one whichever of the doubtful operations apply their own messages. A
/// wrong guess goes wrong at once, so the longest history is the one for the right guess.
std::optional<check::History> findUnderEveryGuess(Bench &bench, const Goal &goal,
                                                  const std::function<bool()> &mustStop) {
  const std::vector<unsigned> doubtful = doubtfulOperations(bench.checked);
  std::optional<check::History> longest;
  for (unsigned guess = 0; guess < 1U << doubtful.size(); ++guess) {
    bench.presumedToApply.clear();
    for (std::size_t i = 0; i < doubtful.size(); ++i)
      if (guess >> i & 1) bench.presumedToApply.insert(doubtful[i]);
    std::optional<check::History> history = Explorer(bench, goal, mustStop).find();
    if (!history) return std::nullopt;
    if (!longest || history->steps.size() > longest->steps.size()) longest = std::move(history);
  }
  return longest;
}

} // namespace

Execution execute(check::ClassResult &result, const Program &program, const Limits &limits) {
  const ir::Class &checked = *result.checked;
  const std::vector<OpenQuestion> open = openQuestions(result);
  if (open.empty()) return {};
  Execution execution{obstacleOf(checked)};
  if (!execution.obstacle.empty()) return execution;
  for (const std::vector<ir::Method> *methods : {&checked.calls, &checked.queries})
    for (const ir::Method &method : *methods)
      if (!isCallable(method)) execution.leftOut.push_back(method.name);
  llvm::Expected<std::unique_ptr<Harness>> harness = Harness::build(checked, program);
  if (!harness) return {llvm::toString(harness.takeError())};

  Bench bench{checked, **harness, 1U << std::min(limits.searchDepth, 16U)};
  std::vector<Goal> fruitless;
  for (const auto &[goal, finding] : open) {
    // A stronger policy allows only histories that a weaker one does.
    const auto covers = [&goal = goal](const Goal &tried) {
      return tried.invariant == goal.invariant && tried.policy.isAtMost(goal.policy);
    };
    if (std::ranges::any_of(fruitless, covers)) continue;
    const auto used = [&] { return threadTime() + (*harness)->processorTime(); };
    const std::chrono::nanoseconds budget = used() + limits.time;
    const auto deadline = std::chrono::steady_clock::now() + waitingAllowance * limits.time;
    const auto mustStop = [&] {
      const bool late = used() > budget || std::chrono::steady_clock::now() > deadline;
      execution.outOfTime = execution.outOfTime || late;
      return late || (limits.cancel && *limits.cancel);
    };
    if (std::optional<check::History> history = findUnderEveryGuess(bench, goal, mustStop))
      *finding = {check::Verdict::Refuted, {}, std::move(history)};
    else if (bench.constructed || execution.outOfTime)
      fruitless.push_back(goal);
    else
      return {"its constructor fails, or the program does before it"};
  }
  execution.incident = std::move(bench.incident);
  execution.histories = bench.histories;
  return execution;
}

} // namespace crdt::native
