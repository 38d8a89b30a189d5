// The calls of fmt and spdlog that write text. Their bodies are not read.
#pragma once

#include "frontend/lower/LibraryCallLowering.h"

namespace crdt::frontend {

/// Lowers a call that logs, or that formats into a string or a string stream. Gives null for any other call.
Code lowerFormatting(ObjectBuilder &b, LibraryCallLowering &libraryCalls, const clang::CallExpr &invocation);

} // namespace crdt::frontend
