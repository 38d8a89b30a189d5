// Runs Clang on one file.
#pragma once

#include "frontend/parse/Translation.h"

#include <llvm/ADT/STLFunctionalExtras.h>

namespace crdt::frontend {

class ParsedFile;

/// The request's command, with our own flags and the config's.
std::vector<std::string> commandFor(const Request &request);

/// Parses the file, and calls `use` if it compiles. If an error may be due to the trimmed standard library,
/// or to a linked source, clears `result` and does it all again in another way. Adds to `result` Clang's
/// errors, the files that were read, and the text of those that are no system headers.
void parse(const Request &request, Translation &result, llvm::function_ref<void(ParsedFile &)> use);

} // namespace crdt::frontend
