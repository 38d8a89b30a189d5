// The states that a harness holds, and how to make each again after its process has ended.
#pragma once

#include "native/Harness.h"
#include "search/System.h"

namespace crdt::native {

/// Each step makes one state, and perhaps a message. The number of the step is the handle of both.
class StepLog {
public:
  struct Step {
    std::string verb;           ///< One of the commands of embedded/Server.h that make a state.
    std::string operands;       ///< All that follows the number of the new state.
    search::Handle before = 0;  ///< The state that the step starts from.
    search::Handle taken = 0;   ///< The message or state that the step applies or merges.
    std::uint64_t ancestry = 1; ///< How many steps the harness replays to copy the new state.
    unsigned process = 0;       ///< The Harness::process that last made the state.
  };

  /// The arguments must outlive this.
  StepLog(Harness &harness, search::WorkMeter &meter) : harness(harness), meter(meter), steps(1) {}

  /// Runs a step, whose handle is then `latest()`.
  Harness::Reply run(Step step);
  search::Handle latest() const { return static_cast<search::Handle>(steps.size() - 1); }
  std::uint64_t ancestryOf(search::Handle state) const { return steps[state].ancestry; }

  /// Runs a command that reads up to two states or messages, and changes nothing.
  Harness::Reply ask(const std::string &command, search::Handle first, search::Handle second = 0);

private:
  std::string commandOf(search::Handle step) const;
  bool restore(search::Handle step);
  Harness::Reply send(const std::string &command, search::Handle first, search::Handle second);

  Harness &harness;
  search::WorkMeter &meter;
  std::vector<Step> steps; ///< By handle.
};

/// The work of one exchange with the harness, on the scale of search::workSlice.
inline constexpr std::uint64_t commandCost = 2500;

} // namespace crdt::native
