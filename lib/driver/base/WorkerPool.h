#pragma once

#include <utility> // LLVM's header uses it, and does not include it.

#include "llvm/Support/thread.h"

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

namespace crdt::driver {

/// Threads with stacks large enough for deeply nested code, which LLVM's pool does not offer.
class WorkerPool {
public:
  /// There are fewer than `limit` threads if the process has too little address space for that many.
  explicit WorkerPool(unsigned limit);

  /// A task may add others. An urgent task goes before all tasks that wait.
  void add(std::function<void()> task, bool urgent = false);

  /// Runs the tasks, and returns once none is left.
  void finish();

private:
  void work();
  void hire();

  const unsigned limit;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::function<void()>> tasks;
  std::vector<llvm::thread> threads;
  std::size_t busy = 0;
  bool running = false;
};

} // namespace crdt::driver
