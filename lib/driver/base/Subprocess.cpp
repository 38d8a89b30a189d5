#include "driver/base/Subprocess.h"

#include "driver/base/CrashHandlers.h"
#include "driver/base/MemoryLimit.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Errno.h"

#include <array>
#include <csignal>
#include <cstring>
#include <fmt/format.h>
#include <optional>
#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace crdt::driver {
namespace {

enum class PacketKind : std::uint64_t { Request, Notice, Answer };

struct PacketHeader {
  PacketKind kind;
  std::uint64_t size;
};

constexpr std::array interruptions{SIGINT, SIGTERM, SIGHUP};

/// The ids of running subprocesses, where a signal handler can read them. 0 is a free place.
std::array<std::atomic<pid_t>, 16> liveSubprocesses;

void replaceLiveSubprocess(pid_t old, pid_t next) {
  for (std::atomic<pid_t> &place : liveSubprocesses)
    if (pid_t expected = old; place.compare_exchange_strong(expected, next)) return;
}

bool isIgnored(int signal) {
  struct sigaction present{};
  return sigaction(signal, nullptr, &present) == 0 && present.sa_handler == SIG_IGN;
}

void onInterruption(int signal) {
  for (const std::atomic<pid_t> &place : liveSubprocesses)
    if (const pid_t process = place; process != 0 && kill(process, signal) == 0) waitpid(process, nullptr, 0);
  raise(signal);
}

bool sendBytes(int socket, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t sent =
        llvm::sys::RetryAfterSignal(-1, send, socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent <= 0) return false;
    bytes.remove_prefix(sent);
  }
  return true;
}

bool sendPacket(int socket, PacketKind kind, std::string_view body) {
  const PacketHeader header{kind, body.size()};
  return sendBytes(socket, {reinterpret_cast<const char *>(&header), sizeof header}) &&
         sendBytes(socket, body);
}

bool receiveBytes(int socket, char *into, std::size_t size) {
  while (size != 0) {
    const ssize_t got = llvm::sys::RetryAfterSignal(-1, read, socket, into, size);
    if (got <= 0) return false;
    into += got;
    size -= got;
  }
  return true;
}

/// Nothing once the other end has gone.
std::optional<PacketKind> receivePacket(int socket, std::string &body) {
  PacketHeader header{};
  if (!receiveBytes(socket, reinterpret_cast<char *>(&header), sizeof header)) return std::nullopt;
  body.resize(header.size);
  if (!receiveBytes(socket, body.data(), body.size())) return std::nullopt;
  return header.kind;
}

bool hasInput(int socket, int milliseconds) {
  pollfd waiting{socket, POLLIN, 0};
  return llvm::sys::RetryAfterSignal(-1, poll, &waiting, 1, milliseconds) != 0;
}

std::string causeOfSilentEnd(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("failed (exit status {})", WEXITSTATUS(status));
  if (WTERMSIG(status) == SIGKILL) return "was killed, perhaps for want of memory,";
  return fmt::format("was stopped by a signal ({})", strsignal(WTERMSIG(status)));
}

} // namespace

struct Subprocess::SharedMemory {
  std::atomic<bool> cancelled = false;
  LastWords lastWords;
};

void ParentProcess::notify(std::string_view notice) {
  const std::scoped_lock lock(mutex);
  if (!sendPacket(socket, PacketKind::Notice, notice)) _exit(0);
}

Subprocess::~Subprocess() {
  if (process != 0) stop();
  if (shared) munmap(shared, sizeof *shared);
}

int Subprocess::start() {
  // A subprocess that another thread forked meanwhile would hold our socket open, and hide a crash.
  static std::mutex forking;
  const std::scoped_lock lock(forking);
  void *memory =
      shared ? shared
             : mmap(nullptr, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return errno;
  shared = new (memory) SharedMemory;
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return errno;
  const pid_t parentId = getpid();
  const pid_t forked = fork();
  const int error = errno;
  close(ends[forked == 0 ? 0 : 1]);
  socket = ends[forked == 0 ? 1 : 0];
  if (forked == 0) serveRequests(parentId);
  if (forked < 0) {
    close(socket);
    return error;
  }
  replaceLiveSubprocess(0, process = forked);
  return 0;
}

void Subprocess::serveRequests(int parentId) noexcept {
  for (const int signal : interruptions)
    if (!isIgnored(signal)) std::signal(signal, SIG_DFL);
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
  if (getppid() != parentId) _exit(0);
  dup2(STDERR_FILENO, STDOUT_FILENO); // What a failing library prints must not get into a report.
  const SpareStack spare(mainStackSize());
  installCrashHandlers(&shared->lastWords);
  ParentProcess parent(socket, shared->cancelled);
  std::string request;
  while (receivePacket(socket, request) && sendPacket(socket, PacketKind::Answer, serve(request, parent))) {
  }
  _exit(0);
}

Crash Subprocess::stop() {
  // A process closes its socket only once its exit status is settled, so this signal does not hide that.
  kill(process, SIGKILL);
  replaceLiveSubprocess(process, 0);
  int status = 0;
  llvm::sys::RetryAfterSignal(-1, waitpid, std::exchange(process, 0), &status, 0);
  close(socket);
  const LastWords &words = shared->lastWords;
  if (words.thread == 0) return {causeOfSilentEnd(status)};
  Crash crash{words.cause.data(), words.outOfMemory, words.thread};
  for (const llvm::StringRef line : llvm::split(words.trace.data(), '\n'))
    if (!line.empty()) crash.trace.push_back(line.str());
  return crash;
}

std::variant<std::string, Crash> Subprocess::call(std::string_view request,
                                                  llvm::function_ref<void(const std::string &)> onNotice,
                                                  const std::atomic<bool> *cancel,
                                                  llvm::function_ref<void()> onWait) {
  if (process != 0 && hasInput(socket, 0)) stop(); // The subprocess has ended while it was idle.
  if (const int error = process == 0 ? start() : 0)
    return Crash{fmt::format("cannot start a process ({})", llvm::sys::StrError(error)), error == ENOMEM};
  shared->cancelled = false;
  if (!sendPacket(socket, PacketKind::Request, request)) return stop();
  constexpr int millisecondsBetweenLooks = 10;
  for (std::string body;;) {
    if (cancel && *cancel) shared->cancelled = true;
    if (onWait) onWait();
    if ((cancel || onWait) && !hasInput(socket, millisecondsBetweenLooks)) continue;
    const std::optional<PacketKind> kind = receivePacket(socket, body);
    if (!kind) return stop();
    if (kind == PacketKind::Answer) return body;
    onNotice(body);
  }
}

void passInterruptionsToSubprocesses() {
  struct sigaction action{};
  action.sa_handler = onInterruption;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_NODEFER); // A second signal ends the wait.
  for (const int signal : interruptions)
    if (!isIgnored(signal)) sigaction(signal, &action, nullptr);
}

} // namespace crdt::driver
