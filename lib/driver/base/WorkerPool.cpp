#include "driver/base/WorkerPool.h"

#include "driver/base/CrashHandlers.h"
#include "driver/base/MemoryLimit.h"

#include <algorithm>
#include <memory>
#include <tuple>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace crdt::driver {
namespace {

constexpr std::size_t megabyte = std::size_t{1} << 20U;
/// Address space only: pages are taken as they are touched.
constexpr std::size_t fullStackSize = 256 * megabyte;
constexpr std::size_t leastStackSize = 8 * megabyte;
constexpr std::size_t memoryPerWorker = 4 * fullStackSize;

} // namespace

WorkerPool::WorkerPool(unsigned wanted) : limit(std::max(wanted, 1U)), stackSize(fullStackSize) {
  const std::optional<std::uint64_t> memory = memoryLimit();
  if (!memory) return;
  limit = std::clamp<std::size_t>(*memory / memoryPerWorker, 1, limit);
  if (*memory >= memoryPerWorker) return;
  stackSize = std::max<std::size_t>(*memory / megabyte / 16 * megabyte, leastStackSize);
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1); // A heap of the worker's own would reserve 128 MB.
#endif
}

void WorkerPool::add(std::function<void()> task, bool urgent) {
  const std::scoped_lock lock(mutex);
  tasks.insert(urgent ? tasks.begin() : tasks.end(), std::move(task));
  if (running) hire();
  changed.notify_all();
}

std::optional<pthread_t> WorkerPool::startThread(std::function<void()> body) const {
  struct Start {
    std::function<void()> body;
    std::size_t stackSize;
  };
  const auto run = [](void *given) -> void * {
    const std::unique_ptr<Start> start(static_cast<Start *>(given));
    const SpareStack spare(start->stackSize);
    start->body();
    return nullptr;
  };
  auto start = std::make_unique<Start>(Start{std::move(body), stackSize});
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackSize);
  pthread_attr_setguardsize(&attributes, megabyte / 4); // A large frame would step over a single page.
  pthread_t thread{};
  const bool started = pthread_create(&thread, &attributes, run, start.get()) == 0;
  pthread_attr_destroy(&attributes);
  if (!started) return std::nullopt;
  std::ignore = start.release(); // The thread owns it now.
  return thread;
}

std::function<void()> WorkerPool::startAside(std::function<void()> work) {
  const std::scoped_lock lock(mutex);
  if (busy + tasks.size() + aside >= limit) return nullptr;
  const std::optional<pthread_t> thread = startThread([this, work = std::move(work)] {
    work();
    const std::scoped_lock done(mutex);
    --aside;
  });
  if (!thread) return nullptr;
  ++aside;
  return [thread] { pthread_join(*thread, nullptr); };
}

/// A worker that adds a task is about to be free, so the first task that waits needs no new thread.
void WorkerPool::hire() {
  while (threads.size() < limit && threads.size() + (busy ? 1 : 0) < busy + tasks.size()) {
    if (const std::optional<pthread_t> thread = startThread([this] { work(); }))
      threads.push_back(*thread);
    else if (threads.empty() && stackSize / 2 >= leastStackSize)
      stackSize /= 2;
    else
      limit = threads.size();
  }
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
  if (threads.empty()) {
    lock.unlock();
    work();
    lock.lock();
  }
  changed.wait(lock, [&] { return tasks.empty() && busy == 0; });
  running = false;
  const std::vector<pthread_t> done = std::exchange(threads, {});
  lock.unlock();
  for (const pthread_t thread : done) pthread_join(thread, nullptr);
}

} // namespace crdt::driver
