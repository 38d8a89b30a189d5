#include "search/Searcher.h"

#include "search/Cluster.h"
#include "search/LifeCauses.h"
#include "search/RandomWalk.h"
#include "search/Shrinker.h"
#include "search/ThresholdWalk.h"

#include <algorithm>
#include <array>

namespace crdt::search {

bool Searcher::isNeedless(const Question &question, const Pass &pass) const {
  return std::ranges::any_of(fruitless, [&](const FruitlessPass &earlier) {
    const Pass &done = earlier.pass;
    if (done.breadth.has_value() != pass.breadth.has_value() ||
        done.seeksThresholds != pass.seeksThresholds || !earlier.question.covers(question))
      return false;
    if (earlier.complete) return done.breadth >= pass.breadth && done.events == pass.events;
    // A pass that ran out of work would run out again, and so would a wider or deeper one.
    const bool asLarge = pass.required ? question.covers(earlier.question) : true;
    return asLarge && done.work >= pass.work && done.breadth <= pass.breadth && done.events <= pass.events;
  });
}

std::optional<History> Searcher::confirm(const Question &question, const Witness &witness) {
  for (const Confirmed &known : confirmed)
    if (known.question == question && known.witness == witness) return known.history;
  std::optional<History> history = system.confirm(question, witness);
  if (history) confirmed.push_back({question, witness, *history});
  return history;
}

std::optional<Witness> Searcher::run(const Question &question, const Pass &pass) {
  if (isNeedless(question, pass) || system.meter.interrupted()) return std::nullopt;
  const std::uint64_t workLimit = system.meter.work() + pass.work;
  const PassResult result =
      pass.breadth           ? explore(system, menu, question, *pass.breadth, pass.events, workLimit)
      : pass.seeksThresholds ? walkToThresholds(system, menu, question, workLimit)
                             : walkAtRandom(system, menu, question, pass.work, workLimit);
  std::optional<Witness> witness = accept(question, result);
  // Spend as much again on the scenarios that the pass did not get to.
  if (!witness && !result.complete && pass.breadth && pass.events > 1 && pass.work >= 10 * workSlice &&
      !pass.required)
    witness = accept(question, sample(system, menu, question, std::max(*pass.breadth, Breadth::Narrow),
                                      pass.events, system.meter.work() + pass.work));
  if (!witness) fruitless.push_back({question, pass, result.complete});
  return witness;
}

std::optional<Witness> Searcher::accept(const Question &question, const PassResult &result) {
  historyCount += result.histories;
  if (!result.witness) return std::nullopt;
  Witness small = shrink(system, question, *result.witness);
  if (confirm(question, small)) return witnesses.emplace_back(std::move(small));
  return std::nullopt;
}

std::optional<Witness> Searcher::rearranged(const Question &question, const Scenario &scenario) {
  const std::uint64_t workLimit = system.meter.work() + 3 * workSlice * weight;
  return accept(question, rearrange(system, menu, question, scenario, workLimit));
}

std::optional<Witness> Searcher::recall(const Question &question) {
  std::optional<Witness> best;
  for (const Witness &known : witnesses) {
    std::optional<Witness> witness = tryScenario(system, question, known.scenario);
    if (witness && (!best || witness->scenario.events() < best->scenario.events()) &&
        confirm(question, *witness))
      best = std::move(witness);
  }
  return best;
}

std::optional<Witness> Searcher::find(const Question &question, std::span<const Pass> passes) {
  for (const Pass &pass : passes)
    if (std::optional<Witness> witness = run(question, pass)) return witness;
  return std::nullopt;
}

std::optional<Witness> Searcher::adaptRecent(const Question &question) {
  constexpr std::size_t recent = 3;
  for (std::size_t count = 1; count <= std::min(recent, witnesses.size()); ++count)
    if (auto witness = rearranged(question, Scenario(witnesses[witnesses.size() - count].scenario)))
      return witness;
  return std::nullopt;
}

Witness Searcher::shortened(const Question &question, Witness witness) {
  for (std::size_t index = witness.scenario.moves.size(); witness.scenario.events() > 2 && index-- > 0;) {
    if (witness.scenario.moves[index].kind != Move::Kind::Call) continue;
    Scenario fewer = witness.scenario;
    fewer.moves.erase(fewer.moves.begin() + static_cast<std::ptrdiff_t>(index));
    if (std::optional<Witness> shorter = rearranged(question, fewer)) {
      witness = std::move(*shorter);
      index = witness.scenario.moves.size();
    }
  }
  using enum Breadth;
  constexpr std::array<std::pair<Breadth, std::uint64_t>, 4> slices{
      {{Thin, 50}, {Narrow, 20}, {Medium, 5}, {Wide, 5}}};
  for (unsigned events = 0; events < std::min(witness.scenario.events(), exhaustiveEventLimit); ++events)
    for (const auto &[breadth, count] : slices)
      if (events < witness.scenario.events())
        if (std::optional<Witness> shorter = run(question, {breadth, events, count * workSlice * weight}))
          witness = std::move(*shorter);
  return witness;
}

History Searcher::report(const Question &question, Witness witness) {
  witness = shortened(question, std::move(witness));
  if (Witness neat = tidy(system, question, shrink(system, question, witness)); confirm(question, neat))
    witness = std::move(neat);
  History history = *confirm(question, witness);
  history.cause = causeInLife(system, question, witness);
  const auto *failure = std::get_if<Failure>(&history.outcome);
  if (!history.cause && !(failure && failure->task)) history.cause = system.causeOf(question, witness);
  return history;
}

unsigned Searcher::eventsCovered(const Question &question) const {
  const Breadth least = question.isAbout(ir::Property::Kind::Model) ? Breadth::Narrow : Breadth::Thin;
  for (unsigned events = 0;; ++events) {
    const auto coversNext = [&](const FruitlessPass &earlier) {
      return earlier.complete && earlier.pass.breadth >= least && earlier.pass.events == events + 1 &&
             earlier.question.covers(question);
    };
    if (std::ranges::none_of(fruitless, coversNext)) return events;
  }
}

void Searcher::addLeads(std::span<const ir::Integer> leads) {
  if (!system.domain.addLeads(leads)) return;
  menu.forget(Breadth::Wide);
  std::erase_if(fruitless, [](const FruitlessPass &earlier) {
    return earlier.pass.breadth == Breadth::Wide && earlier.pass.events > 0;
  });
}

} // namespace crdt::search
