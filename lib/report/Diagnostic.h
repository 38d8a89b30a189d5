// A message in Clang's form, as owned data that outlives the AST and the checked class.
#pragma once

#include "ir/Location.h"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crdt::report {

/// The names by which users, NOLINT comments and clang-tidy know our diagnostics.
namespace checks {
inline constexpr std::string_view diverges = "crdt-diverges";
inline constexpr std::string_view unknown = "crdt-unknown";
inline constexpr std::string_view invariant = "crdt-invariant";
inline constexpr std::string_view ensure = "crdt-ensure";
inline constexpr std::string_view model = "crdt-model";
inline constexpr std::string_view vacuous = "crdt-vacuous";
inline constexpr std::string_view unreplicated = "crdt-unreplicated";
inline constexpr std::string_view annotation = "crdt-annotation";
inline constexpr std::string_view config = "crdt-config";
inline constexpr std::string_view converges = "crdt-converges"; ///< A proof, as a remark.
inline constexpr std::string_view suggest = "crdt-suggest";     ///< The least coordination, as a remark.
inline constexpr std::string_view compile = "clang-diagnostic-error";
inline constexpr std::string_view tool = "crdt-check"; ///< A file that could not be checked at all.

/// Whether a diagnostic of this check tells a history.
constexpr bool refutes(std::string_view check) {
  return check == diverges || check == invariant || check == ensure || check == model;
}
/// Whether this is one of the warnings that need no mark.
constexpr bool warnsOfIntent(std::string_view check) { return check == vacuous || check == unreplicated; }
} // namespace checks

enum class Severity : std::uint8_t { Remark, Warning, Error };

struct Note {
  ir::Location location;
  std::string message;
  std::optional<unsigned> replica; ///< Set for the steps of a history. A is 0.

  auto operator<=>(const Note &) const = default;
};

/// Replaces the `location.length` bytes at `location`, which may be none, with `text`.
struct Edit {
  ir::Location location;
  std::string text;

  auto operator<=>(const Edit &) const = default;
};

/// Edits that go together. They are sorted and do not overlap.
struct Fix {
  std::string title;
  std::vector<Edit> edits;

  auto operator<=>(const Fix &) const = default;
};

/// Text holds the user's bytes, which need not be UTF-8. Paths are absolute.
struct Diagnostic {
  std::string check;
  Severity severity = Severity::Error;
  ir::Location location;
  std::string message;
  std::vector<Note> notes;
  std::vector<Fix> fixes; ///< Alternatives, the best first. Only when suggestions were asked for.
  std::string policy;     ///< The policy that the diagnostic is about, if any.
  std::string property;   ///< The PropertyReport::key of what the diagnostic is about, if that is a property.

  auto operator<=>(const Diagnostic &) const = default;
};

} // namespace crdt::report
