#include "smt/Watchdog.h"

#include <llvm/ADT/ScopeExit.h>

#include <pthread.h>
#include <system_error>

namespace crdt::smt {

Watchdog::Watchdog(Deadline deadline, std::function<void()> interrupt)
    : deadline(deadline), interrupt(std::move(interrupt)) {
  try {
    thread = std::thread([this] { patrol(); });
  } catch (const std::system_error &) {
    // With no thread to spare, a call is bounded only by its count of work.
    ended = true;
  }
}

Watchdog::~Watchdog() {
  {
    const std::scoped_lock lock(mutex);
    ended = true;
  }
  ending.notify_one();
  if (thread.joinable()) thread.join();
}

bool Watchdog::watch(llvm::function_ref<void()> call) {
  const auto setWatched = [&](std::optional<clockid_t> clock) {
    const std::scoped_lock lock(mutex);
    watched = clock;
  };
  if (clockid_t clock{}; pthread_getcpuclockid(pthread_self(), &clock) == 0) setWatched(clock);
  {
    const auto release = llvm::make_scope_exit([&] { setWatched(std::nullopt); });
    call();
  }
  const std::scoped_lock lock(mutex);
  return !interrupted;
}

bool Watchdog::isOverdue(clockid_t clock) const {
  if (deadline.cancel && *deadline.cancel) return true;
  timespec used{};
  return clock_gettime(clock, &used) == 0 &&
         std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec) > deadline.threadTime;
}

void Watchdog::patrol() {
  constexpr std::chrono::milliseconds round{100};
  std::unique_lock lock(mutex);
  while (!ending.wait_for(lock, round, [&] { return ended; }))
    if (watched && isOverdue(*watched)) {
      interrupted = true;
      interrupt();
    }
}

} // namespace crdt::smt
