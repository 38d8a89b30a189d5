#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace crdt {

/// Limits count work, so that verdicts do not depend on the machine's load. Processor time is a backstop.
struct Limits {
  unsigned searchDepth = 4;            ///< Events that the search covers; it goes on while that is cheap.
  std::chrono::seconds time{20};       ///< For one class.
  unsigned nesting = 2000;             ///< Nodes within nodes, across calls.
  unsigned callDepth = 100;            ///< Calls within calls.
  std::uint64_t loopSteps = 100'000;   ///< Iterations in one interpreted call.
  std::uint64_t terms = 3'000'000;     ///< Terms made for one class.
  unsigned solverWork = 3'000'000;     ///< Z3's resource count for one query.
  std::uint64_t proofWork = 1'500'000; ///< Terms in all the solver's checks for one proof.
  /// The solver's work on one class, for each second of `time`. It runs out well before the clock does.
  std::uint64_t workPerSecond = 2'000'000;
  const std::atomic<bool> *cancel = nullptr; ///< Set from another thread to end the check soon.

  /// A proof that takes all it can must still leave time for the deep search.
  std::chrono::milliseconds timeForProofs() const { return std::chrono::milliseconds(time) * 3 / 4; }
};

} // namespace crdt
