#pragma once

#include <atomic>
#include <functional>
#include <utility>

namespace crdt {

/// Waits for a thread to end.
using JoinThread = std::function<void()>;
/// Starts some work on a new thread. Gives null, and does nothing, if no core is idle.
using StartAside = std::function<JoinThread(std::function<void()> work)>;

/// Work that may run on an idle core before its result is needed. Its owner either calls finish(), or uses
/// nothing that the work has touched, so no result depends on whether a core was idle.
class SideJob {
public:
  /// `startAside` may be null.
  SideJob(StartAside startAside, std::function<void()> work)
      : startAside(std::move(startAside)), work(std::move(work)) {}
  SideJob(const SideJob &) = delete;
  SideJob &operator=(const SideJob &) = delete;
  ~SideJob() { abandon(); }

  /// Whether the work has started, now or before.
  bool tryToStart() {
    if (!started && startAside) started = (join = startAside(work)) != nullptr;
    return started;
  }
  /// Waits for the work, or does it on this thread if it has not started.
  void finish() {
    if (!std::exchange(started, true)) work();
    wait();
  }
  void abandon() {
    abandoned = true;
    wait();
  }

  std::atomic<bool> abandoned = false; ///< Tells the work to end soon.

private:
  void wait() {
    if (join) std::exchange(join, nullptr)();
  }

  StartAside startAside;
  std::function<void()> work;
  JoinThread join;
  bool started = false;
};

} // namespace crdt
