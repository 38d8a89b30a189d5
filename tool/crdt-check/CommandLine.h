#pragma once

#include "driver/Driver.h"

#include <variant>

namespace crdt::command {

enum ExitStatus : std::uint8_t { Success = 0, Refuted = 1, Trouble = 2, Undecided = 3 };

enum class Format : std::uint8_t { Text, Json, Sarif, Html };
enum class Colour : std::uint8_t { Auto, Always, Never };
enum class Task : std::uint8_t { Check, Fix, Init, Serve, ServeScript };

struct Shard {
  unsigned index = 0; ///< From 0.
  unsigned count = 1;
};

struct CommandLine {
  Task task = Task::Check;
  std::vector<std::string> files;
  driver::CommandOptions commands;
  driver::DriverOptions options;
  driver::RunOptions run;
  Shard shard;
  Format format = Format::Text;
  Colour colour = Colour::Auto;
  bool quiet = false;
  bool statistics = false;
  bool printCommands = false;
  bool checksAffected = false; ///< The files have changed, and their databases are checked for that.
  std::string depfile, depfileTarget;

  /// As CMAKE_CXX_CLANG_TIDY calls us: for every file of a target, just before its compiler.
  bool isBuildStep = false;
};

/// Gives an exit status if it has said all there is to say: the help, the version, or what is wrong.
std::variant<CommandLine, ExitStatus> parseCommandLine(int argc, const char *const *argv);

} // namespace crdt::command
