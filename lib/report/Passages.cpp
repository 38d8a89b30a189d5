#include "report/Passages.h"

#include <llvm/ADT/ArrayRef.h>

#include <fmt/format.h>
#include <set>

namespace crdt::report {
namespace {

constexpr std::size_t shortestRepeat = 4, shortestSeries = 6;

/// What a call's text says after the call itself: its readings, and whether it throws or sends nothing.
std::string_view endingOf(const Story::Step &call) {
  return std::string_view(call.text).substr(call.text.find(call.label) + call.label.size());
}

bool continuesRun(const Story::Step &step, const Story::Step &next) {
  if (next.action != step.action || next.replica != step.replica || next.location != step.location)
    return false;
  switch (step.action) {
  case Story::Step::Action::Call: return endingOf(next) == endingOf(step);
  case Story::Step::Action::Deliver:
    // A delta that is merged again, or with readings, has more to say after the number of its step.
    return next.sentAfter == step.sentAfter + 1 && next.text.ends_with(std::to_string(next.sentAfter));
  case Story::Step::Action::Merge:
  case Story::Step::Action::Encode:
  case Story::Step::Action::Restart:
  case Story::Step::Action::Digest:
  case Story::Step::Action::Answer:
  case Story::Step::Action::Collect: break;
  }
  return false;
}

/// Folds the first of `steps` with as many of the next as go with it, and drops those from `steps`.
Passage takePassage(llvm::ArrayRef<Story::Step> &steps) {
  const Story::Step &first = steps.front();
  std::size_t alike = 1;
  while (alike < steps.size() && continuesRun(steps[alike - 1], steps[alike])) ++alike;
  std::size_t repeats = 1;
  while (repeats < alike && steps[repeats].label == first.label) ++repeats;
  std::set<std::string_view> labels;
  while (labels.size() < alike && labels.insert(steps[labels.size()].label).second) {
  }

  const std::size_t count = repeats >= shortestRepeat         ? repeats
                            : labels.size() >= shortestSeries ? labels.size()
                                                              : 1;
  const Story::Step &last = steps[count - 1];
  steps = steps.drop_front(count);
  if (count == 1) return {&first, std::to_string(first.number), first.text};
  const std::string rest = count == repeats ? fmt::format("{} times in all", count)
                           : first.action == Story::Step::Action::Call
                               ? fmt::format("and so on up to {}: {} calls in all", last.label, count)
                               : fmt::format("and so on up to that from step {}", last.sentAfter);
  return {&first, fmt::format("{}-{}", first.number, last.number), first.text + ", " + rest};
}

} // namespace

std::vector<Passage> passagesOf(const Story &story) {
  std::vector<Passage> passages;
  for (llvm::ArrayRef<Story::Step> steps = story.steps; !steps.empty();) {
    if (steps.front().number)
      passages.push_back(takePassage(steps));
    else
      steps = steps.drop_front();
  }
  return passages;
}

} // namespace crdt::report
