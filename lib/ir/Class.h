// A checked class, as plain data that outlives the AST.
#pragma once

#include "ir/Node.h"
#include "ir/Spelling.h"

#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace crdt::ir {

enum class Role : std::uint8_t { Plain, ReplicaId, Fresh, Clock };

struct Parameter {
  std::string name;
  const Type *type = nullptr; ///< Without reference or const.
  Role role = Role::Plain;
  Location location; ///< The start of its declaration, where a mark would go.

  // What the marks mean for a type that brings its own code. Each of these may reach an Op::Unsupported.
  /// Ids, fresh values, clocks and keys: `==`, as `bool(const T *, const T *)`. Null means structural.
  const Function *equal = nullptr;
  /// Clocks: `<`, likewise.
  const Function *less = nullptr;
  /// Fresh values and clocks: `void(T *)`, which builds `T{}` on zeroed memory. Null means that it is zero.
  const Function *makeDefault = nullptr;
};

/// A marked method. Engines call `entry`, a wrapper that takes a pointer to zeroed storage for the result,
/// then a pointer to a copy of each argument, and returns Unit. It reaches the object through Op::Replica.
struct Method {
  std::string name;
  Location location; ///< Of its name.
  Location start;    ///< Of its declaration, where a mark would go.
  std::vector<Parameter> parameters;
  const Type *result = nullptr;
  const Function *entry = nullptr;

  /// Operations: it is its own effector, so its entry has applied the message.
  bool isEffector = false;
  bool isConst = false;
  /// Updates: the result is a delta, of the type of the merge's parameter. Other updates give Unit.
  bool returnsDelta = false;
  /// Queries: `bool(const Result *, const Result *)` where a user's `==` is involved; null means structural.
  /// The entry has already replaced references, pointers and iterators by their (optional) targets.
  const Function *sameAnswer = nullptr;

  MethodSpelling cpp;
};

/// The marks that policies read. Numbers index Class::calls, then Method::parameters.
struct Coordination {
  std::set<std::pair<unsigned, unsigned>> sync; ///< The smaller index first.
  std::set<unsigned> red;
  std::set<std::pair<unsigned, unsigned>> keys;

  auto operator<=>(const Coordination &) const = default;
};

enum class Style : std::uint8_t { Operation, State, Delta };

struct Class {
  std::string name;     ///< For people: `lib::ORSet<int>`, or `ORSet<E>` with no instantiation.
  std::string spelling; ///< For generated C++, with `int` for each Opaque type.
  Location location;    ///< Of its name.
  /// Of the whole `CRDT_TYPE(...)`, or of the class's entry in the config file.
  Location claimLocation;
  bool markedInConfig = false;
  std::vector<std::string> claims; ///< Valid policy names, with hyphens; never empty.

  Style style = Style::Operation;
  bool atLeastOnce = false;
  Coordination coordination;

  Module module;
  /// All that a replica holds: a Record of the object, then each static and global that the code uses.
  const Type *state = nullptr;
  /// Builds the state on zeroed memory. A Plain parameter has one arbitrary value at all replicas.
  Method constructor;
  /// Operations, whose result is `message`; or updates.
  std::vector<Method> calls;
  std::vector<Method> queries;
  std::vector<Method> invariants; ///< No parameters; a Bool result.

  /// Operation-based: a Variant. Alternative 0 is Unit, for no message; effectors[i] takes alternative i + 1.
  const Type *message = nullptr;
  std::vector<Method> effectors;
  /// Each takes two `message`s, and is false for the alternatives that the user's method does not take.
  std::vector<Method> conflicts;

  /// State-based and delta: takes the other replica's object, and leaves the merged state in this one.
  std::optional<Method> merge;

  ClassSpelling cpp;

  const Type *object() const { return state->fields.front().type; }
};

} // namespace crdt::ir
