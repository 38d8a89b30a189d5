#pragma once

#include <llvm/Support/Error.h>

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace crdt::native {

/// A process in a group of its own, joined to us by a socket. The group is killed when this is destroyed.
class Child {
public:
  /// What the socket is to the child. Its other standard streams lead nowhere.
  enum class Channel : std::uint8_t { StandardInput = 0, StandardError = 2, Descriptor3 = 3 };

  /// `temporaries`, unless empty, is the child's TMPDIR.
  static llvm::Expected<std::unique_ptr<Child>> start(const std::vector<std::string> &command,
                                                      const std::string &directory, Channel channel,
                                                      const std::string &temporaries = {});
  Child(const Child &) = delete;
  Child &operator=(const Child &) = delete;
  ~Child();

  /// Of the process and of its group.
  int id() const { return process; }
  /// Ends the child's input, and waits for the child to exit. A signal handler may call this.
  void hangUpAndWait() const;

  /// If the child has gone, the next read says so.
  void write(std::string_view text) const;
  /// The next line. None once the child has closed the socket, or has been silent for `patience`.
  std::optional<std::string> readLine(std::chrono::seconds patience);
  bool hasClosed() const { return closed; }

  struct End {
    bool wasSilent = false; ///< We killed it, for want of a line.
    int signal = 0;
    int status = 0;
  };
  /// The processor time that the child has used so far, or until it ended.
  std::chrono::nanoseconds processorTime();
  /// Says how the child ended. Call this once, after `readLine` has given none.
  End finish();

private:
  Child(int process, int socket) : process(process), socket(socket) {}

  int process;
  int socket;
  std::string unread;
  bool closed = false;
  std::chrono::nanoseconds used{};
};

} // namespace crdt::native
