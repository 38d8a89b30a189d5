#include "driver/base/CrashHandlers.h"

#include "llvm/Support/ErrorHandling.h"
#include "llvm/Support/PrettyStackTrace.h"
#include "llvm/Support/raw_ostream.h"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <new>
#include <pthread.h>
#include <span>
#include <string_view>
#include <sys/mman.h>
#include <tuple>
#include <unistd.h>

namespace crdt::driver {
namespace {

constexpr int crashStatus = 2;
constexpr std::size_t spareStackSize = std::size_t{256} << 10U;

struct FatalSignal {
  int number;
  const char *name;
};
constexpr std::array<FatalSignal, 6> fatalSignals{{{SIGSEGV, "segmentation fault"},
                                                   {SIGBUS, "bus error"},
                                                   {SIGILL, "illegal instruction"},
                                                   {SIGFPE, "arithmetic fault"},
                                                   {SIGTRAP, "trap"},
                                                   {SIGABRT, "aborted"}}};

LastWords *lastWords = nullptr;
std::atomic<std::uintptr_t> failedThread = 0;
thread_local std::uintptr_t endOfStack = 0;

/// Allocates nothing, and leaves the buffer's last byte as the zero that ends the text.
class FixedStream : public llvm::raw_ostream {
public:
  explicit FixedStream(std::span<char> buffer)
      : raw_ostream(/*unbuffered=*/true), buffer(buffer.first(buffer.size() - 1)) {}

private:
  void write_impl(const char *text, std::size_t size) override {
    size = std::min(size, buffer.size() - used);
    std::copy_n(text, size, buffer.data() + used);
    used += size;
  }
  std::uint64_t current_pos() const override { return used; }

  std::span<char> buffer;
  std::size_t used = 0;
};

void writeTrace(LastWords &words) {
  constexpr unsigned innerEntries = 3;
  FixedStream trace(words.trace);
  const auto *entry = static_cast<const llvm::PrettyStackTraceEntry *>(llvm::SavePrettyStackState());
  for (unsigned i = 0; entry; ++i, entry = entry->getNextEntry())
    if (i < innerEntries || !entry->getNextEntry()) entry->print(trace);
}

/// `errno` tells of an allocation that failed in a library, which then used the null pointer or gave up.
[[noreturn]] void endProcess(std::string_view verb, std::string_view detail,
                             bool outOfMemory = errno == ENOMEM) {
  if (std::uintptr_t first = 0; !failedThread.compare_exchange_strong(first, currentThread())) {
    while (first != currentThread()) pause(); // The thread that failed first ends the process.
    _exit(crashStatus);
  }
  // Printing the trace allocates, and this thread may hold the allocator's lock.
  std::signal(SIGALRM, SIG_DFL);
  alarm(2);
  LastWords own;
  LastWords &words = lastWords ? *lastWords : own;
  words.outOfMemory = outOfMemory;
  if (outOfMemory)
    FixedStream(words.cause) << "ran out of memory";
  else
    FixedStream(words.cause) << verb << " (" << detail << ")";
  words.thread = currentThread();
  if (lastWords) {
    writeTrace(words);
  } else {
    for (const char *text :
         std::array<const char *, 3>{"crdt-check: error: crdt-check ", words.cause.data(), "\n"})
      std::ignore = write(STDERR_FILENO, text, std::strlen(text));
  }
  _exit(crashStatus);
}

void onFatalSignal(int number, siginfo_t *info, void *) {
  constexpr std::uintptr_t margin = std::uintptr_t{1} << 20U;
  const auto address = reinterpret_cast<std::uintptr_t>(info->si_addr);
  if (number == SIGSEGV && endOfStack != 0 && address - (endOfStack - margin) < 2 * margin)
    endProcess("crashed", "stack overflow", /*outOfMemory=*/false);
  endProcess("crashed", std::ranges::find(fatalSignals, number, &FatalSignal::number)->name);
}

[[noreturn]] void onNoMemory() { endProcess("", "", /*outOfMemory=*/true); }

[[noreturn]] void onTerminate() {
  try {
    if (std::current_exception()) throw;
  } catch (const std::bad_alloc &) {
    onNoMemory();
  } catch (const std::exception &error) {
    endProcess("failed", error.what());
  } catch (...) {
    endProcess("failed", "an exception of unknown type");
  }
  endProcess("crashed", "terminated");
}

} // namespace

std::uintptr_t currentThread() { return std::uintptr_t(pthread_self()); }

void installCrashHandlers(LastWords *words) {
  lastWords = words;
  struct sigaction action{};
  action.sa_sigaction = onFatalSignal;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (const FatalSignal &signal : fatalSignals) sigaction(signal.number, &action, nullptr);
  std::set_terminate(onTerminate);
  std::set_new_handler(onNoMemory);
  llvm::remove_bad_alloc_error_handler();
  llvm::install_bad_alloc_error_handler([](void *, const char *, bool) { onNoMemory(); });
  llvm::remove_fatal_error_handler();
  llvm::install_fatal_error_handler([](void *, const char *reason, bool) { endProcess("failed", reason); });
  if (words) std::atexit([] { endProcess("failed", "a library ended the process"); });
}

SpareStack::SpareStack(std::size_t stackSize) {
  if (const auto start = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)); stackSize < start)
    endOfStack = start - stackSize;
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) != 0 || !(stack.ss_flags & SS_DISABLE)) return; // The host has set one.
  void *mapped = mmap(nullptr, spareStackSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return;
  stack.ss_sp = memory = mapped;
  stack.ss_size = spareStackSize;
  stack.ss_flags = 0;
  sigaltstack(&stack, nullptr);
}

SpareStack::~SpareStack() {
  if (!memory) return;
  stack_t none{};
  none.ss_flags = SS_DISABLE;
  sigaltstack(&none, nullptr);
  munmap(memory, spareStackSize);
}

} // namespace crdt::driver
