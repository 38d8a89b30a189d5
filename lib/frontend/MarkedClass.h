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
  /// The config's `require`: a function over the same parameters that returns whether the promise is kept.
  /// It is a method of the class, or a free function whose first parameter is a reference to the object.
  const clang::FunctionDecl *promise = nullptr;
  std::string promiseText;
};

/// Finds bodies on demand.
struct Definitions {
  /// Instantiates it if need be. The result may belong to the ASTContext of one of the config's `sources`.
  /// Null if there is no body, or if it does not compile.
  std::function<const clang::FunctionDecl *(const clang::FunctionDecl *)> function;
  /// Likewise for a static or global, with its initializer.
  std::function<const clang::VarDecl *(const clang::VarDecl *)> variable;
};

struct MarkedClass {
  const clang::CXXRecordDecl *record = nullptr; ///< Complete, and not dependent.
  /// With all that needs no lowering filled in: names, locations, claims, style and coordination.
  std::shared_ptr<ir::Class> checked;

  MarkedMethod constructor; ///< A null declaration means value-initialisation of an aggregate.
  std::vector<MarkedMethod> calls, effectors, queries, invariants, conflicts;
  std::optional<MarkedMethod> merge;
  std::set<const clang::FieldDecl *>
      localFields; ///< From the config. CRDT_LOCAL ("crdt::local") is on the field.
};

} // namespace crdt::frontend
