#include "native/Child.h"

#include <llvm/Support/Errno.h>

#include <array>
#include <csignal>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

namespace crdt::native {

llvm::Expected<std::unique_ptr<Child>> Child::start(const std::vector<std::string> &command,
                                                    const std::string &directory, Channel channel,
                                                    const std::string &temporaries) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    return llvm::errorCodeToError(llvm::errnoAsErrorCode());

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], static_cast<int>(channel));
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (stream != static_cast<int>(channel))
      posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
  if (!directory.empty()) posix_spawn_file_actions_addchdir_np(&actions, directory.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

  std::vector<char *> words;
  words.reserve(command.size() + 1);
  for (const std::string &word : command) words.push_back(const_cast<char *>(word.c_str()));
  words.push_back(nullptr);
  std::string setting = "TMPDIR=" + temporaries;
  std::vector<char *> environment;
  if (!temporaries.empty()) environment.push_back(setting.data());
  for (char **entry = environ; *entry; ++entry)
    if (temporaries.empty() || !std::string_view(*entry).starts_with("TMPDIR="))
      environment.push_back(*entry);
  environment.push_back(nullptr);
  pid_t process = 0;
  const int error =
      posix_spawn(&process, words.front(), &actions, &attributes, words.data(), environment.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error == 0) return std::unique_ptr<Child>(new Child(process, ends[0]));
  close(ends[0]);
  return llvm::createFileError(command.front(), std::error_code(error, std::generic_category()));
}

Child::~Child() {
  closed = false;
  if (process != 0) finish();
  close(socket);
}

void Child::hangUpAndWait() const {
  shutdown(socket, SHUT_WR);
  siginfo_t state{};
  llvm::sys::RetryAfterSignal(-1, waitid, P_PID, process, &state, WEXITED | WNOWAIT);
}

void Child::write(std::string_view text) const {
  while (!text.empty()) {
    const ssize_t sent =
        llvm::sys::RetryAfterSignal(-1, send, socket, text.data(), text.size(), MSG_NOSIGNAL);
    if (sent <= 0) return;
    text.remove_prefix(sent);
  }
}

std::optional<std::string> Child::readLine(std::chrono::seconds patience) {
  constexpr std::size_t longestLine = std::size_t{1} << 24;
  std::size_t end = unread.find('\n');
  while (end == std::string::npos) {
    pollfd waiting{socket, POLLIN, 0};
    const auto milliseconds = static_cast<int>(std::chrono::milliseconds(patience).count());
    if (unread.size() > longestLine || llvm::sys::RetryAfterSignal(-1, poll, &waiting, 1, milliseconds) <= 0)
      return std::nullopt;
    std::array<char, 8192> buffer;
    const ssize_t got = llvm::sys::RetryAfterSignal(-1, read, socket, buffer.data(), buffer.size());
    closed = got <= 0;
    if (closed) return std::nullopt;
    unread.append(buffer.data(), got);
    end = unread.find('\n', unread.size() - got);
  }
  std::string line = unread.substr(0, end);
  unread.erase(0, end + 1);
  return line;
}

std::chrono::nanoseconds Child::processorTime() {
  clockid_t clock{};
  timespec reading{};
  if (process != 0 && clock_getcpuclockid(process, &clock) == 0 && clock_gettime(clock, &reading) == 0)
    used = std::chrono::seconds(reading.tv_sec) + std::chrono::nanoseconds(reading.tv_nsec);
  return used;
}

Child::End Child::finish() {
  // A process closes its files a moment before it has a status, and one that closed ours may run on.
  bool ended = false;
  for (int wait = 0; closed && !ended && wait < 20'000; ++wait) {
    siginfo_t state{};
    ended = waitid(P_PID, process, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid != 0;
    if (!ended) std::this_thread::sleep_for(std::chrono::microseconds(250));
  }
  processorTime();
  kill(-process, SIGKILL);
  int status = 0;
  llvm::sys::RetryAfterSignal(-1, waitpid, process, &status, 0);
  process = 0;
  return {!ended, WIFSIGNALED(status) ? WTERMSIG(status) : 0, WIFEXITED(status) ? WEXITSTATUS(status) : 0};
}

} // namespace crdt::native
