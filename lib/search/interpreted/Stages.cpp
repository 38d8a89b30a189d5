#include "search/interpreted/Stages.h"

#include "limits/Limits.h"

#include <algorithm>

namespace crdt::search {
namespace {

constexpr auto atRandom = std::nullopt;

std::vector<Pass> deepPasses(unsigned searchDepth) {
  using enum Breadth;
  constexpr std::uint64_t slice = workSlice;
  std::vector<Pass> passes{{Narrow, 2, 100 * slice},  {Wide, 1, 30 * slice},   {Thin, 3, 50 * slice},
                           {atRandom, 0, 20 * slice}, {Narrow, 3, 30 * slice}, {Thin, 4, 30 * slice},
                           {Medium, 2, 30 * slice},   {Wide, 2, 60 * slice},   {atRandom, 0, 100 * slice},
                           {Narrow, 3, 100 * slice}};
  // Whoever asks for more than the usual depth is ready to wait for it.
  const bool patient = searchDepth > Limits{}.searchDepth;
  const unsigned depth = std::min(searchDepth, exhaustiveEventLimit);
  for (unsigned events = 1; events <= depth; ++events)
    passes.push_back({Thin, events, (patient ? 20'000 : 800) * slice, true});
  passes.insert(passes.end(), {{Medium, 3, 50 * slice}, {Narrow, 4, 50 * slice}, {atRandom, 0, 150 * slice}});
  for (unsigned events = depth + 1; events <= exhaustiveEventLimit; ++events)
    passes.push_back({Thin, events, 40 * slice});
  for (unsigned events = 4; patient && events <= depth; ++events)
    passes.push_back({Narrow, events, 2000 * slice});
  return passes;
}

/// Against a model, calls differ by their values and replicas by their ids more than by their paths.
std::vector<Pass> deepPassesForModel(unsigned searchDepth) {
  using enum Breadth;
  constexpr std::uint64_t slice = workSlice;
  std::vector<Pass> passes{{Narrow, 2, 100 * slice},  {Wide, 1, 30 * slice},     {Medium, 2, 60 * slice},
                           {Thin, 3, 50 * slice},     {atRandom, 0, 30 * slice}, {Narrow, 3, 300 * slice},
                           {Thin, 4, 100 * slice},    {Medium, 3, 60 * slice},   {Wide, 2, 40 * slice},
                           {atRandom, 0, 150 * slice}};
  const bool patient = searchDepth > Limits{}.searchDepth;
  for (unsigned events = 4; events <= std::min(searchDepth, exhaustiveEventLimit); ++events)
    passes.push_back({Narrow, events, (patient ? 20'000 : 150) * slice, patient});
  return passes;
}

} // namespace

std::uint64_t weightOf(const ir::Class &checked) {
  constexpr std::uint64_t nodesInSmallClass = 500;
  constexpr std::uint64_t heaviest = 5;
  return std::clamp<std::uint64_t>((checked.module.nodes.size() + nodesInSmallClass / 4) / nodesInSmallClass,
                                   1, heaviest);
}

std::vector<Pass> passesOf(Stage stage, const Question &question, std::uint64_t weight,
                           unsigned searchDepth) {
  using enum Breadth;
  const std::uint64_t small = weight * workSlice;
  const std::uint64_t large = weight * small;
  switch (stage) {
  case Stage::Shallow:
    return {
        {Narrow, 0, 20 * workSlice}, {Narrow, 1, 20 * small}, {Narrow, 2, 4 * small}, {Thin, 3, 2 * small}};
  case Stage::Moderate:
    return {{Wide, 0, 2 * large},   {Thin, 3, 5 * large},     {Wide, 1, 3 * large},
            {Medium, 2, 3 * large}, {atRandom, 0, 5 * large}, {Thin, 4, 5 * large}};
  case Stage::Far: return {{.work = 400 * workSlice, .seeksThresholds = true}};
  case Stage::Deep: break;
  }
  return question.isAbout(ir::Property::Kind::Model) ? deepPassesForModel(searchDepth)
                                                     : deepPasses(searchDepth);
}

} // namespace crdt::search
