// C++ source to checked classes. Neither this header nor any that it includes needs Clang's.
#pragma once

#include "frontend/draft/Draft.h"
#include "frontend/parse/Translation.h"

namespace crdt::frontend {

/// Parses one file and lowers each of its checked classes. Several threads may call this function at once.
/// Deeply nested code needs a deep stack.
Translation translate(const Request &request);

} // namespace crdt::frontend
