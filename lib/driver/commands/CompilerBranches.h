// We read a file as Clang does. Under `#ifndef __clang__` the build's own compiler may see a class that we
// never check, or other code than we checked. Preprocessing the file as each of the two finds such lines.
#pragma once

#include "driver/commands/Command.h"
#include "frontend/Frontend.h"
#include "frontend/config/Config.h"

namespace crdt::driver {

struct CompilerBranches {
  struct Warning {
    ir::Location location;
    std::string message;
  };
  std::vector<Warning> warnings;
  std::vector<std::string> filesRead; ///< The files with code that the build's compiler reads.
};

/// `translation` comes from parsing the command. `config` may be null.
CompilerBranches findCompilerBranches(const Command &command, const frontend::Config *config,
                                      const frontend::Translation &translation);

} // namespace crdt::driver
