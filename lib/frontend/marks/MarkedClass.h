// What the marks say about one class, wherever they came from. Misused marks never get this far.
#pragma once

#include "frontend/config/Config.h"
#include "ir/Class.h"

#include <clang/AST/Type.h>

#include <functional>
#include <map>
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
/// `CRDT_ENSURE(c)` likewise.
inline constexpr const char *ensureFunction = "crdt::detail::ensure";

/// A `require` or `ensure` of the config.
struct ConfigCondition {
  /// Takes the parameters of the method that it is about, and says whether the condition holds. It is a
  /// method of the checked class, or stands beside those that the config defines.
  const clang::CXXMethodDecl *test = nullptr;
  std::string text;
};

struct MarkedMethod {
  /// The final overrider; perhaps of a base class, or defined by the config.
  const clang::CXXMethodDecl *declaration = nullptr;
  std::vector<ir::Role> roles; ///< One per parameter.
  bool isEffector = false;     ///< An operation that is its own effector.
  bool returnsDelta = false;
  std::optional<ConfigCondition> promise;
  std::vector<ConfigCondition> postconditions;
};

/// One kind of message. An effector has several if they are encoded by different methods.
struct MarkedEffector {
  std::optional<MarkedMethod> method; ///< None if an effector takes the message only once it is encoded.
  clang::QualType message;
};

struct MarkedMerge {
  MarkedMethod method;
  clang::QualType taken; ///< The checked class itself, if the method takes a base of it.
  /// If `taken` is an optional or a variant that no one method takes, the merge for each of
  /// `messagesIn(taken)`. `method` is then the first of them.
  std::vector<MarkedMethod> byAlternative = {};
};

struct MarkedCodec {
  clang::QualType value;
  MarkedMethod encode;                ///< Takes the value, or is called on it.
  std::optional<MarkedMethod> decode; ///< With none, the receiver takes the encoded value.
  bool isOfState = false;             ///< The value is the sending replica's own object.
  bool fillsNewObject = false;        ///< The decode returns no value, but changes its object.
};

struct MarkedRoute {
  std::optional<MarkedCodec> codec;
  unsigned merge = 0; ///< Indexes MarkedClass::merges.
};

struct MarkedExchange {
  MarkedMethod digest;
  std::optional<MarkedCodec> digestCodec;
  MarkedMethod since;
  MarkedRoute answer;
};

/// One of the calls that build a replica: a constructor or a static load, then setup methods or a load.
struct MarkedStep {
  MarkedMethod method; ///< A null declaration means a trivial default constructor.
  /// For each parameter, the entry's parameter that it is given, or nothing for its default.
  std::vector<std::optional<unsigned>> arguments;
};

struct MarkedRestart {
  MarkedMethod save, load;
  std::vector<MarkedStep> steps;
  unsigned savedParameter = 0; ///< The last of the entry's.
};

struct MarkedCollector {
  MarkedMethod method;
  std::optional<unsigned> stableMessage; ///< The parameter that takes a message.
};

struct MarkedModel {
  const clang::CXXRecordDecl *record = nullptr;
  std::string name;
  ir::Location location;
  std::vector<MarkedMethod> calls;          ///< One for each of MarkedClass::calls.
  std::map<unsigned, MarkedMethod> queries; ///< By the index in MarkedClass::queries.
  std::set<std::pair<unsigned, unsigned>> wins;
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

  std::vector<MarkedStep> construction; ///< Never empty.
  unsigned constructorParameters = 0;   ///< How many arguments its steps take in all.
  std::vector<MarkedMethod> calls, queries, invariants, conflicts;

  // These are as in ir::Class. The effectors of operations that are their own are numbered after `effectors`.
  std::vector<MarkedEffector> effectors;
  std::map<unsigned, MarkedCodec> messageCodecs;
  std::vector<MarkedMerge> merges;
  std::optional<MarkedRoute> stateRoute;
  std::map<unsigned, MarkedRoute> deltaRoutes;
  std::vector<MarkedExchange> exchanges;
  bool decodesIntoNewObject = false;
  std::optional<MarkedRestart> restart;
  std::vector<MarkedCollector> collectors;
  std::optional<MarkedModel> model;

  /// The fields that the config calls local. CRDT_LOCAL is not here: it is an annotation on the field.
  std::set<const clang::FieldDecl *> localFields;

  const Config *config = nullptr;           ///< Null if the file has none.
  std::vector<Problem> *problems = nullptr; ///< Where lowering reports a faulty entry of the config.
};

} // namespace crdt::frontend
