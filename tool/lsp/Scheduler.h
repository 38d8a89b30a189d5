// Runs slow work off the thread that reads messages.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

namespace crdt::lsp {

/// One job at a time, in the order in which they fall due. Any thread may call it.
class Scheduler {
public:
  using Work = std::function<void(const std::atomic<bool> &cancelled)>;

  Scheduler() : worker([this] { runJobs(); }) {}
  /// Cancels everything, and waits for the running job to notice.
  ~Scheduler();

  /// Cancels any earlier job with this key.
  void schedule(std::string key, std::chrono::milliseconds delay, Work work);
  /// A waiting job is dropped. A running one has its flag set by the time that this returns.
  void cancel(const std::string &key);
  /// Ends the delay of a job that waits.
  void hasten(const std::string &key);
  void waitUntilIdle();

private:
  struct Job {
    std::string key;
    std::chrono::steady_clock::time_point due;
    Work work;
  };

  void runJobs();

  std::mutex mutex;
  std::condition_variable changed;
  std::vector<Job> waiting; ///< The soonest first.
  std::optional<std::string> running;
  std::atomic<bool> runningCancelled = false;
  bool stopping = false;
  std::thread worker;
};

} // namespace crdt::lsp
