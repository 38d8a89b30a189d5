#include "native/Explorer.h"

#include <llvm/ADT/STLExtras.h>

#include <algorithm>

namespace crdt::native {
namespace {

using Result = Trial::Result;

// Counted in steps played, so that what is found does not depend on the machine's load.
constexpr unsigned exhaustiveWork = 250, randomWork = 500; // Each step of search depth doubles these.
constexpr unsigned shrinkingTries = 600, shrinkingHangs = 4;
constexpr unsigned longestExhaustive = 8, longestRandom = 24, callsPerMethod = 16;
/// Replaying a state replays those that it merged, which is exponential at worst.
constexpr unsigned longestWithMerges = 16;
constexpr unsigned unconfirmedLimit = 3, hopelessWork = 100;

bool isCall(const Move &move) { return move.action == check::Step::Action::Call; }

unsigned nextId(const Trial &trial) {
  return replicaCount + static_cast<unsigned>(trial.plan().moves.size());
}

unsigned replicasUsed(std::span<const Move> moves) {
  unsigned used = 0;
  for (const Move &move : moves) used = std::max(used, move.replica + 1);
  return used;
}

/// Whether the same history is reached by other names for the replicas, or another order of unrelated steps.
bool isRepetition(std::span<const Move> moves, const Move &next) {
  if (next.replica > replicasUsed(moves)) return true;
  if (moves.empty() || isCall(next) || isCall(moves.back())) return false;
  const Move &last = moves.back();
  return next.replica < last.replica && next.source != last.id &&
         last.replica < replicasUsed(moves.first(moves.size() - 1));
}

/// Without one move, and without the deliveries of its message. A merge of its state takes the one before.
Plan without(const Plan &plan, std::size_t index) {
  const Move &gone = plan.moves[index];
  unsigned stateBefore = gone.replica;
  Plan rest{plan.settings, {}};
  for (std::size_t i = 0; i < plan.moves.size(); ++i) {
    Move move = plan.moves[i];
    if (i < index && move.replica == gone.replica) stateBefore = move.id;
    const bool usesIt = !isCall(move) && move.source == gone.id;
    if (usesIt) move.source = stateBefore;
    if (i != index && !(usesIt && move.action == check::Step::Action::Deliver))
      rest.moves.push_back(std::move(move));
  }
  return rest;
}

std::string outcomeText(const check::History &history) {
  if (const auto *failure = std::get_if<check::Failure>(&history.outcome)) return failure->what;
  const auto *answers = std::get_if<check::Disagreement>(&history.outcome);
  return answers ? answers->first.answer + '\n' + answers->second.answer : "";
}

bool hangs(const Trial &trial) {
  const check::History history = trial.history();
  const auto *failure = std::get_if<check::Failure>(&history.outcome);
  return failure && failure->kind == check::Failure::Kind::Hang;
}

} // namespace

std::optional<check::History> Explorer::find() {
  if (const std::optional<Trial> wrong = exhaust())
    if (std::optional<check::History> history = confirm(*wrong)) return history;
  const unsigned longest = bench.checked.merge ? longestWithMerges : longestRandom;
  work = 0;
  for (unsigned unconfirmed = 0;
       work < randomWork * bench.effort && unconfirmed < unconfirmedLimit && !mustStop();) {
    if (!bench.constructed && work > hopelessWork) break;
    const std::optional<Trial> wrong = wander(4 + dice.below(longest - 3));
    if (!wrong) continue;
    if (std::optional<check::History> history = confirm(shrink(*wrong))) return history;
    ++unconfirmed;
  }
  return std::nullopt;
}

std::optional<Trial> Explorer::exhaust() {
  const ir::Method &constructor = bench.checked.constructor;
  for (const unsigned rank : {2, 1, 0}) {
    if (mustStop()) break;
    std::vector<ir::Value> settings;
    for (std::size_t i = 0; i < constructor.parameters.size(); ++i)
      settings.push_back(Samples(bench.checked, constructor, i).simple(rank));
    Trial trial(bench, goal, false);
    const Result result = trial.begin(settings);
    if (result == Result::Forbidden) continue;

    if (result == Result::Wrong) return trial;
    for (unsigned steps = 1; steps <= longestExhaustive; ++steps)
      if (std::optional<Trial> wrong = extend(trial, steps)) return wrong;
    break;
  }
  return std::nullopt;
}

std::optional<Trial> Explorer::extend(const Trial &trial, unsigned steps) {
  std::vector<Move> moves = trial.transfers();
  // A long history that ends in a call seldom shows what a shorter one has not. Random runs try those.
  if (steps > 1 || goal.invariant || trial.plan().moves.size() < 2)
    for (unsigned replica = 0; replica < replicaCount; ++replica)
      llvm::append_range(moves, simpleCalls(trial, replica));
  for (std::size_t i = 0; i < moves.size() && work < exhaustiveWork * bench.effort && !mustStop(); ++i) {
    Move move = moves[i];
    if (isRepetition(trial.plan().moves, move)) continue;
    ++work;
    move.id = nextId(trial);
    if (move.script.empty()) move.script = {1};
    Trial next = trial;
    const Result result = next.play(move);
    if (result == Result::Wrong) return next;
    if (next.lastMoveRead() && move.script.front() == 1) {
      move.script = {2};
      moves.push_back(move);
    }
    if (result == Result::Fine && steps > 1)
      if (std::optional<Trial> wrong = extend(next, steps - 1)) return wrong;
  }
  return std::nullopt;
}

std::vector<Move> Explorer::simpleCalls(const Trial &trial, unsigned replica) const {
  const std::vector<unsigned> known = trial.tokensKnownTo(replica);
  std::vector<Move> calls;
  for (unsigned call = 0; call < bench.checked.calls.size(); ++call) {
    const ir::Method &method = bench.checked.calls[call];
    if (!isCallable(method)) continue;
    std::vector<Move> partial{{.replica = replica, .call = call}};
    for (unsigned i = 0; i < method.parameters.size(); ++i) {
      const Samples samples(bench.checked, method, i);
      std::vector<ir::Value> values;
      switch (method.parameters[i].role) {
      case ir::Role::ReplicaId: values = {samples.replicaId(replica)}; break;
      case ir::Role::Fresh:
        values = {samples.unique(firstToken + 4 * (nextId(trial) - replicaCount) + i)};
        break;
      case ir::Role::Clock: values = {samples.unique(trial.nextClock(replica, 0))}; break;
      case ir::Role::Plain:
        values = {samples.simple(0), samples.simple(1)};
        if (!known.empty()) values.push_back(samples.unique(known.back()));
      }
      std::vector<Move> longer;
      for (const Move &start : partial)
        for (const ir::Value &value : values)
          if (longer.size() < callsPerMethod) longer.emplace_back(start).arguments.push_back(value);
      partial = std::move(longer);
    }
    llvm::append_range(calls, partial);
  }
  return calls;
}

Move Explorer::randomCall(const Trial &trial) {
  Move move{.replica = dice.below(replicaCount), .call = dice.below(bench.checked.calls.size())};
  while (!isCallable(bench.checked.calls[move.call])) move.call = dice.below(bench.checked.calls.size());
  const ir::Method &method = bench.checked.calls[move.call];
  const std::vector<unsigned> known = trial.tokensKnownTo(move.replica);
  for (std::size_t i = 0; i < method.parameters.size(); ++i) {
    const Samples samples(bench.checked, method, i);
    switch (method.parameters[i].role) {
    case ir::Role::ReplicaId: move.arguments.push_back(samples.replicaId(move.replica)); break;
    case ir::Role::Fresh: move.arguments.push_back(samples.unique(firstToken + dice.below(40))); break;
    case ir::Role::Clock:
      move.arguments.push_back(samples.unique(trial.nextClock(move.replica, dice.below(3))));
      break;
    case ir::Role::Plain:
      move.arguments.push_back(!known.empty() && dice.oneIn(2) ? samples.unique(dice.pick(known))
                                                               : samples.random(dice));
    }
  }
  return move;
}

/// Calls and transfers at random for half the length, and then transfers alone, so that replicas catch up.
std::optional<Trial> Explorer::wander(unsigned length) {
  const ir::Method &constructor = bench.checked.constructor;
  std::vector<ir::Value> settings;
  settings.reserve(constructor.parameters.size());
  for (std::size_t i = 0; i < constructor.parameters.size(); ++i)
    settings.push_back(Samples(bench.checked, constructor, i).random(dice));
  Trial trial(bench, goal, false);
  work += replicaCount;
  if (const Result result = trial.begin(settings); result != Result::Fine)
    return result == Result::Wrong ? std::optional(trial) : std::nullopt;

  for (unsigned tries = 0; trial.plan().moves.size() < length && tries < 2 * length; ++tries, ++work) {
    const bool catchingUp = trial.plan().moves.size() >= length / 2;
    std::vector<Move> transfers = trial.transfers();
    const auto isStale = [&](const Move &move) { return !trial.bringsNews(move); };
    if (!dice.oneIn(4)) std::erase_if(transfers, isStale);
    Move move =
        transfers.empty() || (!catchingUp && !dice.oneIn(3)) ? randomCall(trial) : dice.pick(transfers);
    move.id = nextId(trial);
    move.script = {dice.below(4), dice.below(4)};
    Trial next = trial;
    const Result result = next.play(move);
    if (result == Result::Wrong) return next;
    if (result == Result::Fine) trial = std::move(next);
  }
  return std::nullopt;
}

std::vector<Plan> Explorer::simplerPlans(const Plan &plan) const {
  std::vector<Plan> plans;
  for (std::size_t i = plan.moves.size(); i-- > 0;) plans.push_back(without(plan, i));
  const auto fitIds = [&](Plan &renamed) {
    for (Move &move : renamed.moves)
      for (std::size_t j = 0; j < move.arguments.size(); ++j)
        if (const ir::Method &method = bench.checked.calls[move.call];
            method.parameters[j].role == ir::Role::ReplicaId)
          move.arguments[j] = Samples(bench.checked, method, j).replicaId(move.replica);
  };
  for (std::size_t i = 0; i < plan.moves.size(); ++i) {
    const Move &move = plan.moves[i];
    // Gives this replica an earlier name that no move before it has used.
    for (unsigned earlier = replicasUsed(std::span(plan.moves).first(i)); earlier < move.replica; ++earlier) {
      for (Move &renamed : plans.emplace_back(plan).moves)
        renamed.replica = renamed.replica == move.replica ? earlier
                          : renamed.replica == earlier    ? move.replica
                                                          : renamed.replica;
      fitIds(plans.back());
    }
    for (std::size_t j = 0; j < move.arguments.size(); ++j) {
      const ir::Method &method = bench.checked.calls[move.call];
      if (method.parameters[j].role != ir::Role::Plain) continue;
      for (const ir::Value &value : Samples(bench.checked, method, j).simplerThan(move.arguments[j]))
        plans.emplace_back(plan).moves[i].arguments[j] = value;
    }
  }
  return plans;
}

Trial Explorer::shrink(Trial wrong) {
  unsigned tries = 0, hung = 0;
  for (bool shrunk = true; shrunk;) {
    shrunk = false;
    for (const Plan &plan : simplerPlans(wrong.plan())) {
      if (++tries > shrinkingTries || hung >= shrinkingHangs) return wrong;
      Trial trial(bench, goal, false);
      shrunk = trial.play(plan) == Result::Wrong;
      if (!shrunk) continue;
      hung += hangs(trial) ? 1 : 0;
      wrong = std::move(trial);
      break;
    }
  }
  return wrong;
}

/// Twice in one new process: the second time shows up a class that keeps something in a static.
std::optional<check::History> Explorer::confirm(const Trial &wrong) {
  bench.harness.restart();
  Trial first(bench, goal, true), second(bench, goal, true);
  if (first.play(wrong.plan()) != Result::Wrong) return std::nullopt;
  if (!hangs(first) && (second.play(wrong.plan()) != Result::Wrong ||
                        outcomeText(first.history()) != outcomeText(second.history())))
    return std::nullopt;
  return first.history();
}

} // namespace crdt::native
