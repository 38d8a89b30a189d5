// The language server: `crdt-check --lsp`.
#pragma once

#include "driver/Driver.h"

#include <cstdint>

namespace crdt::lsp {

enum class ServerMode : std::uint8_t {
  Editor,
  /// For protocol tests: a line of `---` ends each message, and each is dealt with in full before the next.
  Script,
};

/// Serves one client on standard input and output until it exits, and returns the exit status.
int serve(const driver::CommandOptions &commandOptions, const driver::DriverOptions &options,
          ServerMode mode);

} // namespace crdt::lsp
