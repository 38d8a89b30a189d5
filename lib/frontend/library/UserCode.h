// The user's code that a call of the library may run. Each model lists the kinds that it accounts for, and a
// call that brings in any other kind is refused.
#pragma once

#include "frontend/lower/LibraryCall.h"

#include <cstdint>

namespace crdt::frontend {

class ObjectBuilder;

/// A model accounts for a kind if it runs that code where the library does, or if neither of them runs it.
enum class UserCode : std::uint16_t {
  None = 0,

  // What the types of a call bring in: those of its arguments, result and template arguments, and all that
  // these hold. Code that does no more than the compiler's own would does not count.
  Copies = 1U << 0U,       ///< Copy and move constructors.
  Assignments = 1U << 1U,  ///< Copy and move assignment.
  Destructors = 1U << 2U,  ///< Destructors that have effects.
  Swaps = 1U << 3U,        ///< A `swap` that argument-dependent lookup finds.
  Comparisons = 1U << 4U,  ///< `==`, `<` and the like.
  Constructors = 1U << 5U, ///< Other constructors, and conversion functions.
  Calls = 1U << 6U,        ///< Comparators, hashes, predicates, projections and other callables.
  /// A class of the user's that a library type is built on: an allocator, traits, a deleter, a mutex, a
  /// clock.
  Policies = 1U << 7U,

  /// The model runs the user's code exactly as often as the library, and in the same order. Without this, the
  /// code must not throw, and must change nothing but the object that it builds, assigns or steps.
  Effects = 1U << 8U,

  /// For a model that hands objects to the user's code, and leaves them where they are.
  Readers = Destructors | Comparisons | Constructors | Calls,
  Moves = Copies | Assignments | Swaps,
  /// For a model that does with objects just what the library does, which may be nothing.
  Exact = Readers | Moves | Effects,
};

constexpr UserCode operator|(UserCode left, UserCode right) {
  return static_cast<UserCode>(static_cast<unsigned>(left) | static_cast<unsigned>(right));
}
constexpr UserCode operator-(UserCode left, UserCode right) {
  return static_cast<UserCode>(static_cast<unsigned>(left) & ~static_cast<unsigned>(right));
}
constexpr bool includes(UserCode kinds, UserCode wanted) { return wanted - kinds == UserCode::None; }

/// Refuses `what`, a use of `type`, if that type brings in a kind of code that is not `accounted`.
void expectAccounted(ObjectBuilder &b, clang::QualType type, UserCode accounted, const std::string &what);
/// Likewise for all the types of a call.
void expectAccounted(ObjectBuilder &b, const LibraryCall &call, UserCode accounted, const std::string &what);

} // namespace crdt::frontend
