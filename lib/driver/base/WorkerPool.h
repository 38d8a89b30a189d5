#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <pthread.h>
#include <vector>

namespace crdt::driver {

/// Threads with stacks large enough for deeply nested code. LLVM's pool offers no such stacks, and ends the
/// process if the system refuses it a thread.
class WorkerPool {
public:
  /// Under a limit on memory there are fewer than `limit` threads, and their stacks are smaller.
  explicit WorkerPool(unsigned limit);

  /// A task may add others. An urgent task goes before all tasks that wait.
  void add(std::function<void()> task, bool urgent = false);

  /// For a task: starts `work` on a new thread, if fewer threads are busy than may be. Gives a function that
  /// waits for the thread, which the task must call, or else null.
  std::function<void()> startAside(std::function<void()> work);

  /// Runs the tasks, on the calling thread if no other can be started, and returns once none is left.
  void finish();

private:
  void work();
  void hire();
  std::optional<pthread_t> startThread(std::function<void()> body) const;

  std::size_t limit;
  std::size_t stackSize;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::function<void()>> tasks;
  std::vector<pthread_t> threads;
  std::size_t busy = 0;
  std::size_t aside = 0; ///< Threads that startAside() has started, and that are still at work.
  bool running = false;
};

} // namespace crdt::driver
