// Runs Clang on one file.
#pragma once

#include "frontend/Frontend.h"

#include <llvm/ADT/STLFunctionalExtras.h>

namespace crdt::frontend {

class Session;

/// Calls `use` if the file compiles; and perhaps once more, after clearing
/// `result`, if a full parse might do better than a lean one. Adds Clang's errors to `result`, and
/// then the files that were read and the text of those that `result` points into.
void parse(const Request &request, Translation &result, llvm::function_ref<void(Session &)> use);

} // namespace crdt::frontend
