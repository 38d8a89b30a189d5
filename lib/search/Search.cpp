#include "search/Search.h"

#include "search/Causes.h"
#include "search/Execution.h"
#include "search/Replay.h"
#include "search/Shrinker.h"
#include "search/Wanderer.h"

#include <algorithm>

namespace crdt::check {
namespace {

/// The unit of budgets: work that takes about a millisecond.
constexpr std::uint64_t slice = 100'000;

/// Large code is slower to run and far slower to prove, so it earns more search before each proof.
std::uint64_t weightOf(const ir::Class &checked) {
  constexpr std::uint64_t nodesInSmallClass = 500;
  constexpr std::uint64_t heaviest = 5;
  return std::clamp<std::uint64_t>((checked.module.nodes.size() + nodesInSmallClass / 4) / nodesInSmallClass,
                                   1, heaviest);
}

} // namespace

Search::Search(const ir::Class &checked, const Limits &limits, prove::Prover &prover)
    : machine(checked, limits, prover), limits(limits), prover(prover),
      replayInterpreter(checked, {limits.nesting, limits.callDepth, limits.loopSteps}), menu(machine) {}

std::vector<Search::Pass> Search::passesOf(Stage stage) const {
  using enum Breadth;
  constexpr auto random = std::nullopt;
  const std::uint64_t weight = weightOf(machine.checked);
  const std::uint64_t share = (stage == Stage::Shallow ? weight : weight * weight) * slice;
  if (stage == Stage::Shallow)
    return {{Narrow, 0, 20 * slice}, {Narrow, 1, 20 * share}, {Narrow, 2, 4 * share}, {Thin, 3, 2 * share}};
  if (stage == Stage::Moderate)
    return {{Wide, 0, 2 * share},   {Thin, 3, 5 * share},   {Wide, 1, 3 * share},
            {Medium, 2, 3 * share}, {random, 0, 5 * share}, {Thin, 4, 5 * share}};

  std::vector<Pass> passes{{Narrow, 2, 100 * slice}, {Wide, 1, 30 * slice},   {Thin, 3, 50 * slice},
                           {random, 0, 20 * slice},  {Narrow, 3, 30 * slice}, {Thin, 4, 30 * slice},
                           {Medium, 2, 30 * slice},  {Wide, 2, 60 * slice},   {random, 0, 100 * slice},
                           {Narrow, 3, 100 * slice}};
  // Whoever asks for more than the usual depth is ready to wait for it.
  const std::uint64_t patience = limits.searchDepth > Limits{}.searchDepth ? 20'000 : 800;
  const unsigned depth = std::min(limits.searchDepth, explorationDepthLimit);
  for (unsigned events = 1; events <= depth; ++events)
    passes.push_back({Thin, events, patience * slice, true});
  passes.insert(passes.end(), {{Medium, 3, 50 * slice}, {Narrow, 4, 50 * slice}, {random, 0, 150 * slice}});
  for (unsigned events = depth + 1; events <= explorationDepthLimit; ++events)
    passes.push_back({Thin, events, 40 * slice});
  for (unsigned events = 4; patience > 800 && events <= depth; ++events)
    passes.push_back({Narrow, events, 2000 * slice});
  return passes;
}

bool Search::isNeedless(const Question &question, const Pass &pass) const {
  return std::ranges::any_of(records, [&](const Record &record) {
    const Pass &done = record.pass;
    if (done.breadth.has_value() != pass.breadth.has_value() || !record.question.covers(question))
      return false;
    if (record.complete) return done.breadth >= pass.breadth && done.events == pass.events;
    // A pass that ran out of work would run out again, and so would a wider or deeper one.
    const bool asLarge = pass.required ? question.covers(record.question) : true;
    return asLarge && done.work >= pass.work && done.breadth <= pass.breadth && done.events <= pass.events;
  });
}

std::optional<History> Search::replay(const Question &question, const Witness &witness) {
  return Replayer{machine.checked, machine.footprints, machine.domain, replayInterpreter, prover}.replay(
      question, witness);
}

std::optional<Witness> Search::run(const Question &question, const Pass &pass) {
  if (isNeedless(question, pass) || machine.interrupted()) return std::nullopt;
  const std::uint64_t workLimit = machine.work() + pass.work;
  const Exploration explored = pass.breadth
                                   ? explore(machine, menu, question, *pass.breadth, pass.events, workLimit)
                                   : wander(machine, menu, question, pass.work, workLimit);
  std::optional<Witness> witness = accept(question, explored);
  // Spend as much again on what the pass did not get to.
  if (!witness && !explored.complete && pass.breadth && pass.events > 1 && pass.work >= 10 * slice &&
      !pass.required)
    witness = accept(question, sample(machine, menu, question, std::max(*pass.breadth, Breadth::Narrow),
                                      pass.events, machine.work() + pass.work));
  if (!witness) records.push_back({question, pass, explored.complete});
  return witness;
}

std::optional<Witness> Search::accept(const Question &question, const Exploration &explored) {
  historyCount += explored.histories;
  if (!explored.witness) return std::nullopt;
  Witness small = shrink(machine, question, *explored.witness);
  if (replay(question, small)) return witnesses.emplace_back(std::move(small));
  return std::nullopt;
}

std::optional<Witness> Search::rearranged(const Question &question, const Plan &plan) {
  const std::uint64_t workLimit = machine.work() + 3 * slice * weightOf(machine.checked);
  return accept(question, rearrange(machine, menu, question, plan, workLimit));
}

std::optional<Witness> Search::recall(const Question &question) {
  std::optional<Witness> best;
  for (const Witness &known : witnesses) {
    std::optional<Witness> witness = tryPlan(machine, question, known.plan);
    if (witness && (!best || witness->plan.events() < best->plan.events()) && replay(question, *witness))
      best = std::move(witness);
  }
  return best;
}

std::optional<Witness> Search::find(const Question &question, Stage stage) {
  const bool hadHitLimit = machine.limitHit().has_value();
  for (const Pass &pass : passesOf(stage)) {
    std::optional<Witness> witness = run(question, pass);
    if (stage == Stage::Shallow && !hadHitLimit) simpleLimit = machine.limitHit();
    if (witness) return witness;
  }
  // Calls that went wrong under one policy often do under another, if made at other replicas.
  constexpr std::size_t latest = 3;
  for (std::size_t count = 1; stage == Stage::Shallow && count <= std::min(latest, witnesses.size()); ++count)
    if (auto witness = rearranged(question, Plan(witnesses[witnesses.size() - count].plan))) return witness;
  return std::nullopt;
}

Witness Search::shortened(const Question &question, Witness witness) {
  for (std::size_t index = witness.plan.moves.size(); witness.plan.events() > 2 && index-- > 0;) {
    if (witness.plan.moves[index].kind != Move::Kind::Call) continue;
    Plan fewer = witness.plan;
    fewer.moves.erase(fewer.moves.begin() + static_cast<std::ptrdiff_t>(index));
    if (std::optional<Witness> shorter = rearranged(question, fewer)) {
      witness = std::move(*shorter);
      index = witness.plan.moves.size();
    }
  }
  using enum Breadth;
  constexpr std::array<std::pair<Breadth, std::uint64_t>, 4> budgets{
      {{Thin, 50 * slice}, {Narrow, 20 * slice}, {Medium, 5 * slice}, {Wide, 5 * slice}}};
  for (unsigned events = 0; events < std::min(witness.plan.events(), explorationDepthLimit); ++events)
    for (const auto &[breadth, work] : budgets)
      if (events < witness.plan.events())
        if (std::optional<Witness> shorter =
                run(question, {breadth, events, work * weightOf(machine.checked)}))
          witness = std::move(*shorter);
  return witness;
}

History Search::report(const Question &question, Witness witness) {
  witness = shortened(question, std::move(witness));
  Witness neat = tidy(machine, question, shrink(machine, question, witness));
  std::optional<History> history = replay(question, neat);
  if (history)
    witness = std::move(neat);
  else
    history = replay(question, witness);
  history->cause = causeOf(machine, menu, question, witness);
  return std::move(*history);
}

bool Search::isLarge() const { return weightOf(machine.checked) > 3; }

unsigned Search::eventsCovered(const Question &question) const {
  for (unsigned events = 0;; ++events) {
    const auto coversNext = [&](const Record &record) {
      return record.complete && record.pass.events == events + 1 && record.question.covers(question);
    };
    if (std::ranges::none_of(records, coversNext)) return events;
  }
}

void Search::addLeads(std::span<const ir::Integer> leads) {
  if (!machine.domain.addLeads(leads)) return;
  menu.forget(Breadth::Wide);
  std::erase_if(records, [](const Record &record) {
    return record.pass.breadth == Breadth::Wide && record.pass.events > 0;
  });
}

} // namespace crdt::check
