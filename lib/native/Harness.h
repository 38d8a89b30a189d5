#pragma once

#include "native/Child.h"
#include "native/Program.h"
#include "search/History.h"

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace crdt::native {

/// The compiled class, in a temporary folder, and the process that runs it. embedded/Server.h has its
/// commands.
class Harness {
public:
  static llvm::Expected<std::unique_ptr<Harness>> build(const ir::Class &checked, const Program &program);
  Harness(const Harness &) = delete;
  Harness &operator=(const Harness &) = delete;
  ~Harness();

  struct Reply {
    std::vector<std::string> words;      ///< Never empty.
    std::optional<check::Failure> death; ///< The command ended the process.

    bool is(std::string_view word) const { return words.front() == word; }
  };

  /// Runs a command that changes the replicas, after those of `log`, and adds it to `log`.
  Reply run(std::vector<std::string> &log, const std::string &command);
  /// Runs a command that changes nothing.
  Reply ask(const std::vector<std::string> &log, const std::string &command);
  /// The next command gets a new process.
  void restart();
  /// Of all its processes.
  std::chrono::nanoseconds processorTime() const;

private:
  explicit Harness(std::string folder) : folder(std::move(folder)) {}

  llvm::Error compile(const std::string &source, const Program &program) const;

  std::string folder;
  std::unique_ptr<Child> child;
  std::vector<std::string> played; ///< What the child has run since it last began a history.
  unsigned begun = 0;              ///< Histories, by this child.
  std::chrono::nanoseconds usedByEarlierChildren{};
};

// The words of commands and replies.
std::string dataWords(const ir::Method &method, const std::vector<ir::Value> &arguments);
std::string textOfWord(std::string_view word);

} // namespace crdt::native
