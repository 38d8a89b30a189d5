// clang-tidy gives a check its AST but not its command line, and the driver parses for itself.
#pragma once

#include "driver/commands/Command.h"

namespace clang {
class Preprocessor;
} // namespace clang

namespace crdt::tidy {

/// A command that parses the main file as `preprocessor` did.
driver::Command recoverCommand(clang::Preprocessor &preprocessor);

} // namespace crdt::tidy
