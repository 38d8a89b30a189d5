// What the marks say about one class, wherever they came from. Misused marks never get this far.
#pragma once

#include "frontend/config/Config.h"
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

/// Finds the definitions of functions and variables on demand.
struct DefinitionFinder {
  /// Gives a function's definition, after instantiating it or reading the config's `sources` if need be.
  /// Gives null if there is no body, or if the body does not compile.
  std::function<const clang::FunctionDecl *(const clang::FunctionDecl *)> function;
  /// Gives the definition of a static or global, with its initializer, in the same way.
  std::function<const clang::VarDecl *(const clang::VarDecl *)> variable;
  /// Clang's Sema at the end of the file, with access checks off and diagnostics kept from the user. Most
  /// bodies of the standard library are not parsed, so what only they call is found by overload resolution.
  clang::Sema *sema = nullptr;
};

struct MarkedClass {
  const clang::CXXRecordDecl *record = nullptr; ///< Complete, and not dependent.
  /// The result so far, with all that needs no lowering: names, locations, claims, style and coordination.
  std::shared_ptr<ir::Class> checked;

  MarkedMethod constructor; ///< A null declaration means a trivial default constructor.
  std::vector<MarkedMethod> calls, effectors, queries, invariants, conflicts;
  std::optional<MarkedMethod> merge;
  /// The fields that the config calls local. CRDT_LOCAL is not here: it is an annotation on the field.
  std::set<const clang::FieldDecl *> localFields;

  const Config *config = nullptr;           ///< Null if the file has none.
  std::vector<Problem> *problems = nullptr; ///< Where lowering reports a faulty entry of the config.
};

} // namespace crdt::frontend
