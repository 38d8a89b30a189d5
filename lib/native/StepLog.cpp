#include "native/StepLog.h"

#include <fmt/format.h>

namespace crdt::native {

std::string StepLog::commandOf(search::Handle step) const {
  return fmt::format("{} {} {}", steps[step].verb, step, steps[step].operands);
}

Harness::Reply StepLog::send(const std::string &command, search::Handle first, search::Handle second) {
  constexpr std::uint64_t replayedStepCost = 50;
  // What worked before and fails now cannot be replayed, so it shows nothing.
  if (!restore(first) || !restore(second)) return {{"excluded"}};
  meter.charge(commandCost + replayedStepCost * (steps[first].ancestry + steps[second].ancestry));
  return harness.ask(command);
}

bool StepLog::restore(search::Handle step) {
  if (step == 0 || steps[step].process == harness.process()) return true;
  const Harness::Reply reply = send(commandOf(step), steps[step].before, steps[step].taken);
  if (reply.death || reply.is("excluded") || reply.is("failed")) return false;
  steps[step].process = harness.process();
  return true;
}

Harness::Reply StepLog::ask(const std::string &command, search::Handle first, search::Handle second) {
  harness.restartIfWorn();
  return send(command, first, second);
}

Harness::Reply StepLog::run(Step step) {
  steps.push_back(std::move(step));
  Harness::Reply reply = ask(commandOf(latest()), steps.back().before, steps.back().taken);
  steps.back().process = harness.process();
  return reply;
}

} // namespace crdt::native
