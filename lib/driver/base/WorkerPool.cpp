#include "driver/base/WorkerPool.h"

#include <algorithm>
#include <sys/resource.h>

namespace crdt::driver {

/// Address space only: pages are taken as they are touched.
constexpr unsigned workerStackSize = 256U << 20;

static rlim_t affordableWorkers() {
  rlimit space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &space);
  return std::max<rlim_t>(space.rlim_cur / (rlim_t{4} * workerStackSize), 1);
}

WorkerPool::WorkerPool(unsigned limit)
    : limit(static_cast<unsigned>(std::clamp<rlim_t>(limit, 1, affordableWorkers()))) {}

void WorkerPool::add(std::function<void()> task, bool urgent) {
  const std::scoped_lock lock(mutex);
  tasks.insert(urgent ? tasks.begin() : tasks.end(), std::move(task));
  if (running) hire();
  changed.notify_all();
}

/// A worker that adds a task is about to be free, so the first task that waits needs no new thread.
void WorkerPool::hire() {
  while (threads.size() < limit && threads.size() + (busy ? 1 : 0) < busy + tasks.size())
    threads.emplace_back(std::optional(workerStackSize), [this] { work(); });
}

void WorkerPool::work() {
  std::unique_lock lock(mutex);
  while (true) {
    changed.wait(lock, [&] { return !tasks.empty() || busy == 0; });
    if (tasks.empty()) return;
    std::function<void()> task = std::move(tasks.front());
    tasks.pop_front();
    ++busy;
    lock.unlock();
    std::exchange(task, nullptr)();
    lock.lock();
    --busy;
    changed.notify_all();
  }
}

void WorkerPool::finish() {
  std::unique_lock lock(mutex);
  running = true;
  hire();
  changed.wait(lock, [&] { return tasks.empty() && busy == 0; });
  running = false;
  std::vector<llvm::thread> done = std::exchange(threads, {});
  lock.unlock();
  for (llvm::thread &thread : done) thread.join();
}

} // namespace crdt::driver
