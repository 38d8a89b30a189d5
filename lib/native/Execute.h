// --execute: searches histories by running the compiled class in a child process.
#pragma once

#include "check/Check.h"
#include "native/Program.h"

#include <optional>
#include <string>
#include <vector>

namespace crdt::native {

/// A crash or a hang outside effectors and merges. It refutes nothing, but the user should hear of it.
struct Incident {
  check::History history; ///< Its outcome is a Failure: of its last step, a call, unless `query` is set.
  std::optional<unsigned> query;    ///< Indexes Class::queries: asked of the last step's replica, or of A.
  std::vector<ir::Value> arguments; ///< Of the query.
};

struct Execution {
  /// Why the class could not be run, perhaps with the compiler's message on further lines. Else empty.
  std::string obstacle;
  std::vector<std::string> leftOut; ///< Methods for whose parameters no values could be made.
  std::optional<Incident> incident; ///< The first.
  std::uint64_t histories = 0;      ///< How many were run; 0 if nothing was unknown.
  bool outOfTime = false;           ///< Limits::time ended the search early.
};

/// Searches under each policy of `result` that has an unknown finding, and refutes those that it can.
/// Nothing else changes. Deterministic, and safe to call from several threads at once.
Execution execute(check::ClassResult &result, const Program &program, const Limits &limits);

} // namespace crdt::native
