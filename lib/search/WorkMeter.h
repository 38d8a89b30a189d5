// Budgets count work and not time, so that what the search finds does not depend on the machine's load.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <utility>

namespace crdt::search {

/// The work that takes about a millisecond.
inline constexpr std::uint64_t workSlice = 100'000;
/// The work of finding something that was worked out before.
inline constexpr std::uint64_t lookupCost = 2;

class WorkMeter {
public:
  /// `mustStop` says whether time is up or the check was cancelled. It may be slow.
  explicit WorkMeter(std::function<bool()> mustStop) : mustStop(std::move(mustStop)) {}

  std::uint64_t work() const { return charged; }
  void charge(std::uint64_t units) { charged += units; }

  /// Whether time is up or the check was cancelled. Once true, it stays true.
  bool interrupted() { return stopped = stopped || mustStop(); }
  /// Whether the work has reached `limit`, or the search was interrupted.
  bool spent(std::uint64_t limit) {
    if (charged >= nextPoll && !interrupted()) nextPoll = charged + workSlice / 2;
    return stopped || charged >= limit;
  }
  /// Like `interrupted`, but cheap, since it looks only after enough work has been done.
  bool isOutOfTime() { return spent(std::numeric_limits<std::uint64_t>::max()); }

private:
  std::function<bool()> mustStop;
  std::uint64_t charged = 0;
  std::uint64_t nextPoll = 0;
  bool stopped = false;
};

} // namespace crdt::search
