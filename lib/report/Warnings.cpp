#include "report/Warnings.h"

#include "report/Wording.h"

#include <fmt/format.h>

namespace crdt::report {

Diagnostic describeWarning(const ir::Class &checked, const prove::Warning &warning, Severity severity) {
  const ir::Location &location = orElse(warning.location, checked.location);
  const auto saying = [&](std::string_view check, std::string message, std::string advice) {
    return Diagnostic{
        std::string(check), severity, location, std::move(message), {{location, std::move(advice)}}};
  };
  switch (warning.kind) {
  case prove::Warning::Kind::NeverReturns:
    return saying(checks::vacuous,
                  fmt::format("no call of '{}' on '{}' ever returns", warning.method, checked.name),
                  "every call that keeps its promises throws or fails: look for a test that is always true");
  case prove::Warning::Kind::NeverSends:
    return saying(checks::vacuous,
                  fmt::format("no call of '{}' on '{}' ever sends a message", warning.method, checked.name),
                  "other replicas never hear of it: look for a test that is always true");
  case prove::Warning::Kind::AnswersNeverChange:
    return saying(
        checks::vacuous, fmt::format("no calls change any answer of '{}'", checked.name),
        "replicas agree only because nothing shows: see that the queries read what the calls write");
  case prove::Warning::Kind::Unreplicated: break;
  }
  return saying(checks::unreplicated,
                fmt::format("'{}' writes '{}' of '{}', which never reaches another replica", warning.method,
                            warning.field, checked.name),
                fmt::format("have {} take it in, or {} if it is meant to stay at one replica",
                            checked.style == ir::Style::Operation ? "an effector" : "the merge",
                            checked.markedInConfig ? "list it under 'local'" : "mark it CRDT_LOCAL"));
}

} // namespace crdt::report
