// Gives every violent end of the process one exit: a fault, a stack overflow, an abort, an exception that
// nobody catches, a fatal error of LLVM, a failed allocation, and a library that calls `exit`.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace crdt::driver {

/// What the process says as it ends. It holds no pointer, so it may lie in memory that another process reads.
struct LastWords {
  std::uintptr_t thread = 0; ///< The `currentThread()` that failed. 0 while none has.
  bool outOfMemory = false;
  std::array<char, 512> cause{}; ///< Completes "crdt-check ...", as in "ran out of memory".
  /// A line for each of the innermost llvm::PrettyStackTraceEntry of the thread, and one for the outermost.
  std::array<char, 4096> trace{};
};

/// From now on a crash fills `words` and ends the process. If `words` is null, the cause goes to standard
/// error. Either way the exit status is 2.
void installCrashHandlers(LastWords *words);

std::uintptr_t currentThread();

/// Lets the handlers run on this thread after its stack has overflowed.
class SpareStack {
public:
  /// `stackSize` is the size of the thread's own stack, near whose start this object is made.
  explicit SpareStack(std::size_t stackSize);
  SpareStack(const SpareStack &) = delete;
  SpareStack &operator=(const SpareStack &) = delete;
  ~SpareStack();

private:
  void *memory = nullptr;
};

} // namespace crdt::driver
