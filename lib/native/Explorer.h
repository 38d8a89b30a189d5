#pragma once

#include "native/Samples.h"
#include "native/Trial.h"

#include <functional>
#include <optional>

namespace crdt::native {

/// Chooses the histories to try for one goal: all the short ones, then random ones.
class Explorer {
public:
  Explorer(Bench &bench, const Goal &goal, std::function<bool()> mustStop)
      : bench(bench), goal(goal), mustStop(std::move(mustStop)) {}

  /// A shrunk history that went wrong again, in the same way, in a new process.
  std::optional<check::History> find();

private:
  std::optional<Trial> exhaust();
  std::optional<Trial> extend(const Trial &trial, unsigned steps);
  std::vector<Move> simpleCalls(const Trial &trial, unsigned replica) const;
  std::optional<Trial> wander(unsigned length);
  Move randomCall(const Trial &trial);
  Trial shrink(Trial wrong);
  std::vector<Plan> simplerPlans(const Plan &plan) const;
  std::optional<check::History> confirm(const Trial &wrong);

  Bench &bench;
  Goal goal;
  std::function<bool()> mustStop;
  Dice dice;
  unsigned work = 0;
};

} // namespace crdt::native
