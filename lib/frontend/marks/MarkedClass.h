// What the marks say about one class, wherever they came from. It is valid: misuse was reported before.
#pragma once

#include "ir/Class.h"

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace clang {
class CXXConstructorDecl;
class CXXMethodDecl;
class CXXRecordDecl;
class Expr;
class FieldDecl;
class FunctionDecl;
class Sema;
class VarDecl;
} // namespace clang

namespace crdt::frontend {

/// A stand-in for an uninstantiated type parameter is a struct with this annotation, named as the parameter.
/// Its comparisons and `std::hash` are declared and have no bodies.
inline constexpr const char *opaqueAnnotation = "crdt::opaque";
/// `CRDT_REQUIRE(c)` is `static_cast<void>(false && ::crdt::detail::require(c))` while we parse.
inline constexpr const char *requireFunction = "crdt::detail::require";

struct MarkedMethod {
  const clang::CXXMethodDecl *declaration = nullptr; ///< The final overrider; perhaps of a base class.
  std::vector<ir::Role> roles;                       ///< One per parameter.
  bool isEffector = false;                           ///< An operation that is its own effector.
  bool returnsDelta = false;
  /// The config's `require`: a method of the checked class, over the same parameters, that returns whether
  /// the promise is kept.
  const clang::FunctionDecl *promise = nullptr;
  std::string promiseText;
};

/// Finds bodies on demand.
struct Definitions {
  /// Instantiates or implicitly defines it if need be, or reads the config's `sources` into this ASTContext.
  /// Null if there is no body, or if it does not compile.
  std::function<const clang::FunctionDecl *(const clang::FunctionDecl *)> function;
  /// Likewise for a static or global, with its initializer.
  std::function<const clang::VarDecl *(const clang::VarDecl *)> variable;
  /// At the end of the file, with access checks off and diagnostics kept from the user. Most bodies of the
  /// standard library are not parsed, so what only they call has to be found by overload resolution.
  clang::Sema *sema = nullptr;
};

struct MarkedClass {
  const clang::CXXRecordDecl *record = nullptr; ///< Complete, and not dependent.
  /// With all that needs no lowering filled in: names, locations, claims, style and coordination.
  std::shared_ptr<ir::Class> checked;

  MarkedMethod constructor; ///< A null declaration means a trivial default constructor.
  std::vector<MarkedMethod> calls, effectors, queries, invariants, conflicts;
  std::optional<MarkedMethod> merge;
  /// From the config. CRDT_LOCAL ("crdt::local") is on the field.
  std::set<const clang::FieldDecl *> localFields;
};

} // namespace crdt::frontend
