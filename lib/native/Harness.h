#pragma once

#include "limits/Limits.h"
#include "native/BuildRecipe.h"
#include "native/ScratchFolder.h"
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
  static llvm::Expected<std::unique_ptr<Harness>> build(const ir::Class &checked, const BuildRecipe &recipe,
                                                        const Limits &limits);
  Harness(const Harness &) = delete;
  Harness &operator=(const Harness &) = delete;
  ~Harness() { restart(); }

  struct Reply {
    std::vector<std::string> words;       ///< Never empty.
    std::optional<search::Failure> death; ///< Set if the command ended the process.

    bool is(std::string_view word) const { return words.front() == word; }
  };

  Reply ask(const std::string &command);
  /// Ends the process, and so loses all its states. The next command gets a new one.
  void restart();
  /// Restarts a process that has run many commands, since it frees no memory.
  void restartIfWorn();
  /// Numbers the process that will run the next command, from 1.
  unsigned process() const { return processNumber; }
  /// The processor time of all the harness's processes so far.
  std::chrono::nanoseconds processorTime() const;

private:
  explicit Harness(std::unique_ptr<ScratchFolder> folder) : folder(std::move(folder)) {}

  llvm::Error compile(const std::string &source, const BuildRecipe &recipe, const Limits &limits) const;

  std::unique_ptr<ScratchFolder> folder;
  std::unique_ptr<Child> child;
  unsigned processNumber = 1;
  unsigned commands = 0; ///< That the present process has run.
  std::chrono::nanoseconds usedByEarlierChildren{};
};

// The words of commands and replies.
std::string dataWords(const ir::Method &method, const std::vector<ir::Value> &arguments);
std::string textOfWord(std::string_view word);

} // namespace crdt::native
