// Work in a forked copy of this process, so that no crash of that work can end or corrupt this process.
#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace crdt::driver {

/// Why a subprocess gave no answer.
struct Crash {
  std::string cause; ///< Completes "crdt-check ...", as in "crashed (stack overflow)".
  bool outOfMemory = false;
  std::uintptr_t thread = 0;      ///< The `currentThread()` that failed, or 0 if that is not known.
  std::vector<std::string> trace; ///< What Clang says that the thread was doing, innermost first.
};

/// The subprocess's view of the process that called it.
class ParentProcess {
public:
  ParentProcess(int socket, const std::atomic<bool> &cancelled) : cancelled(cancelled), socket(socket) {}

  /// Any thread may send a notice. The parent gets it even if the subprocess crashes afterwards.
  void notify(std::string_view notice);

  const std::atomic<bool> &cancelled; ///< Set once the parent no longer wants the present answer.

private:
  int socket;
  std::mutex mutex;
};

/// Starts at the first call, keeps its memory from call to call, and starts afresh after a crash. It sees
/// this process's memory as it was at that start. One thread at a time.
class Subprocess {
public:
  /// Runs in the subprocess, where standard output leads to standard error.
  using Serve = std::function<std::string(const std::string &request, ParentProcess &parent)>;

  explicit Subprocess(Serve serve) : serve(std::move(serve)) {}
  Subprocess(const Subprocess &) = delete;
  Subprocess &operator=(const Subprocess &) = delete;
  ~Subprocess();

  /// Waits for the answer. `cancel` may be null; `onWait`, if given, is called now and then meanwhile.
  std::variant<std::string, Crash> call(std::string_view request,
                                        llvm::function_ref<void(const std::string &notice)> onNotice,
                                        const std::atomic<bool> *cancel,
                                        llvm::function_ref<void()> onWait = {});

private:
  struct SharedMemory;

  /// Gives an `errno`, or 0.
  int start();
  [[noreturn]] void serveRequests(int parentId) noexcept;
  Crash stop();

  Serve serve;
  int process = 0;
  int socket = -1;
  SharedMemory *shared = nullptr;
};

/// Makes SIGINT, SIGTERM and SIGHUP end the subprocesses first, so that they have cleaned up by the time that
/// this process ends. Only a program that owns its signals should call this.
void passInterruptionsToSubprocesses();

} // namespace crdt::driver
