// The marks that are guessed for an unmarked class, as text that outlives its file. Needs none of Clang's
// headers.
#pragma once

#include "frontend/config/Mark.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace crdt::frontend {

/// An entry of the config's `define`.
struct DraftDefinition {
  std::string signature;
  std::string body;
  std::string purpose; ///< Completes "NAME stands for".
};

/// Each name is as the config file would spell it.
struct GuessedMethod {
  std::string name;
  std::set<Mark> marks;
  std::optional<DraftDefinition> definition;
  std::vector<std::string> ids; ///< The parameters that take the replica's id.

  bool readsOnlyCounters = false; ///< A query whose answer may be a logical clock or a statistic.

  // Promises that callers may or may not keep.
  std::vector<std::string> clocks, freshValues;
  std::vector<std::string> conditions;
};

struct GuessedMarks {
  /// How sure the guess is that the class is replicated at all.
  enum class Evidence : std::uint8_t { None, Weak, Strong };
  Evidence evidence = Evidence::None;
  std::vector<GuessedMethod> methods;
  std::vector<std::string> localFields;
  /// Sentences on what was guessed or left out, and why.
  std::vector<std::string> remarks;
  /// Why the marks would not work as they are, if they would not.
  std::string obstacle;
  /// The files that declare a function which the class needs and which has no body.
  std::set<std::string> lackBodies;

  bool hasPromises() const {
    return std::ranges::any_of(methods, [](const GuessedMethod &method) {
      return !method.clocks.empty() || !method.freshValues.empty() || !method.conditions.empty();
    });
  }
  bool has(Mark mark) const {
    return std::ranges::any_of(methods,
                               [&](const GuessedMethod &method) { return method.marks.contains(mark); });
  }
};

} // namespace crdt::frontend
