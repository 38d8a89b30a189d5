#include "lsp/Scheduler.h"

#include <algorithm>

namespace crdt::lsp {

Scheduler::~Scheduler() {
  {
    const std::scoped_lock lock(mutex);
    stopping = true;
    runningCancelled = true;
  }
  changed.notify_all();
  worker.join();
}

void Scheduler::schedule(std::string key, std::chrono::milliseconds delay, Work work) {
  cancel(key);
  const auto due = std::chrono::steady_clock::now() + delay;
  const std::scoped_lock lock(mutex);
  waiting.insert(std::ranges::upper_bound(waiting, due, {}, &Job::due),
                 {std::move(key), due, std::move(work)});
  changed.notify_all();
}

void Scheduler::cancel(const std::string &key) {
  const std::scoped_lock lock(mutex);
  std::erase_if(waiting, [&](const Job &job) { return job.key == key; });
  if (running == key) runningCancelled = true;
  changed.notify_all();
}

void Scheduler::hasten(const std::string &key) {
  const std::scoped_lock lock(mutex);
  const auto job = std::ranges::find(waiting, key, &Job::key);
  if (job == waiting.end()) return;
  job->due = {};
  std::rotate(waiting.begin(), job, job + 1);
  changed.notify_all();
}

void Scheduler::waitUntilIdle() {
  std::unique_lock lock(mutex);
  changed.wait(lock, [&] { return waiting.empty() && !running; });
}

void Scheduler::runJobs() {
  std::unique_lock lock(mutex);
  while (!stopping) {
    if (waiting.empty()) {
      changed.wait(lock);
    } else if (const auto due = waiting.front().due; due > std::chrono::steady_clock::now()) {
      changed.wait_until(lock, due);
    } else {
      const Job job = std::move(waiting.front());
      waiting.erase(waiting.begin());
      running = job.key;
      runningCancelled = false;
      lock.unlock();
      job.work(runningCancelled);
      lock.lock();
      running.reset();
      changed.notify_all();
    }
  }
}

} // namespace crdt::lsp
