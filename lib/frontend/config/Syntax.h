// The small languages of marks: annotations, and the names of methods, parameters and classes.
// Each function accepts any bytes, however malformed.
#pragma once

#include "frontend/config/Mark.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crdt::frontend {

/// Splits at each `separator` outside brackets and quotes, and trims the parts. Blank text has no parts.
/// Null if the brackets do not match.
std::optional<std::vector<std::string>> splitOutsideBrackets(std::string_view text,
                                                             std::string_view separator);

struct Annotation {
  Mark mark = Mark::Type;
  std::optional<std::vector<std::string>> arguments; ///< Without quotes. Null if they are malformed.
};

/// Reads an annotation such as "crdt::sync:add, remove". Gives nothing for another tool's annotation.
std::optional<Annotation> parseAnnotation(std::string_view text);

/// Names methods: `put` for all overloads, or `put(const K &, V) const` for one.
struct Selector {
  std::string name;
  std::optional<std::vector<std::string>> parameters;
  bool isConst = false;
};

std::optional<Selector> parseSelector(std::string_view text);

/// Names a parameter: `put.key` by its name, or `put.1` by its position.
struct ParameterSelector {
  Selector method;
  std::string name;      ///< Empty if the parameter is given by position.
  unsigned position = 0; ///< From 1.
};

std::optional<ParameterSelector> parseParameterSelector(std::string_view text);

/// One step of `lib::Counter<int>::Part`.
struct NamePart {
  std::string identifier;
  bool hasArguments = false;
};

std::optional<std::vector<NamePart>> parseClassName(std::string_view text);

std::string withoutSpaces(std::string_view text);

/// "; did you mean 'x'?" for the candidate nearest to `wrong`, or nothing if there are no candidates.
std::string suggestNearest(std::string_view wrong, const std::vector<std::string> &candidates);

/// What to tell a user whose `name` is no policy.
std::string unknownPolicy(std::string_view name);

} // namespace crdt::frontend
