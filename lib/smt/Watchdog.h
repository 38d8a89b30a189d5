#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <ctime>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace crdt::smt {

/// When a query has to stop, however little work it has counted.
struct Deadline {
  /// A reading of threadTime() on the thread that makes the query.
  std::chrono::nanoseconds threadTime = std::chrono::nanoseconds::max();
  const std::atomic<bool> *cancel = nullptr;
};

/// Interrupts, from a thread of its own, a call that has no checkpoints of ours and outlasts a deadline.
class Watchdog {
public:
  Watchdog(Deadline deadline, std::function<void()> interrupt);
  Watchdog(const Watchdog &) = delete;
  Watchdog &operator=(const Watchdog &) = delete;
  ~Watchdog();

  /// Runs `call` on this thread. False if it has been interrupted.
  bool watch(llvm::function_ref<void()> call);

private:
  void patrol();
  bool isOverdue(clockid_t clock) const;

  const Deadline deadline;
  const std::function<void()> interrupt;
  std::mutex mutex;
  std::condition_variable ending;
  std::optional<clockid_t> watched; ///< The clock of the thread that is in a call.
  bool interrupted = false;
  bool ended = false;
  std::thread thread;
};

} // namespace crdt::smt
