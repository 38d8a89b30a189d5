// --execute: searches histories by running the compiled class in a child process.
#pragma once

#include "limits/Limits.h"
#include "native/BuildRecipe.h"
#include "native/Recurrence.h"
#include "search/System.h"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace crdt::native {

/// A crash or a hang in a call or a query. It refutes nothing, but the user should hear of it.
struct CrashWarning {
  search::History history; ///< Its outcome is a Failure: of its last step, a call, unless `query` is set.
  std::optional<unsigned> query;    ///< Indexes Class::queries: asked of the last step's replica, or of A.
  std::vector<ir::Value> arguments; ///< Of the query.
};

/// What came of running a compiled class.
struct ExecuteResult {
  /// Why the class could not be run, perhaps with the compiler's message on further lines. Else empty.
  std::string obstacle;
  std::vector<std::optional<search::History>>
      refutations;                     ///< One for each question, unless there is an obstacle.
  std::vector<Recurrence> recurrences; ///< One for each history, unless there is an obstacle.
  /// A constructor or a query may change a static, which replicas in one process share.
  bool mayShareStatics = false;
  std::vector<std::string> leftOut; ///< Methods for whose parameters no values could be made.
  std::optional<CrashWarning> crash;
  std::uint64_t histories = 0; ///< How many were run.
  bool outOfTime = false;      ///< Limits::time ended the search early.
  search::RoundTrips roundTrips;
};

/// Searches for a history that refutes each question, and plays each of `histories`. Deterministic, and safe
/// to call from several threads at once.
ExecuteResult execute(const ir::Class &checked, std::span<const search::Question> questions,
                      std::span<const search::History *const> histories, const BuildRecipe &recipe,
                      const Limits &limits);

} // namespace crdt::native
