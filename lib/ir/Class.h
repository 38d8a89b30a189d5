// A checked class, as plain data that outlives the AST.
#pragma once

#include "ir/Node.h"
#include "ir/Spelling.h"

#include <map>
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

  /// If not empty, the C++ method has no such parameter: this function, which the config calls fresh, gives
  /// the value.
  std::string source = {};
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
  /// Updates: the result is a delta, which takes its Class::deltaRoutes. Other updates give Unit.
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

/// What a class's calls are. A class of operations may have merges too.
enum class Style : std::uint8_t { Operation, State, Delta };

/// What happens to a value between two replicas. Either method may change the replica at which it runs.
struct Codec {
  /// Runs at the sender, and gives what goes on the wire. It takes the value, or nothing for a whole state.
  Method encode;
  /// Runs at the receiver. It takes what `encode` gave, and gives what the receiving method takes, or a
  /// Class::message for an effector. An empty `optional` has become an Op::Fail. If the receiving method
  /// takes the encoded value itself, this only passes it on, and has no `cpp`.
  Method decode;
};

/// How a whole state, a delta or an answer to a digest gets into another replica.
struct Route {
  std::optional<Codec> codec; ///< With none, the value travels unchanged.
  unsigned merge = 0;         ///< Indexes Class::merges.
};

/// Catching up: a replica sends its digest to a peer, and merges the peer's answer.
struct Exchange {
  Method digest; ///< No parameters.
  std::optional<Codec> digestCodec;
  Method since; ///< Takes the digest.
  Route answer;
};

/// What a replica keeps on disk, and how it comes back.
struct Restart {
  Method save; ///< No parameters.
  /// Builds the whole state on zeroed memory, in place of Class::constructor. It takes that method's
  /// parameters, then any ids, fresh values and clocks of its own, and last what `save` gave.
  Method load;
};

/// Housekeeping. Its result is Unit.
struct Collector {
  Method method;
  /// The parameter that takes a stable message, as a Class::message. The others are arbitrary.
  std::optional<unsigned> stableMessage;
  /// With such a parameter, the Class::effectors whose messages it may take. For others it does nothing.
  std::set<unsigned> effectors;
};

/// One CRDT_ENSURE, as it binds one operation or update. The code of Class::calls has no trace of it.
struct Postcondition {
  unsigned call = 0; ///< Indexes Class::calls.
  Location location; ///< Of the statement, or of the condition in the config file.
  std::string text;
  /// Runs in place of the call, with its parameters and promises. It makes the call, applies the call's own
  /// message, and gives the values that the condition names. A run that does not return binds nobody.
  Method capture;
  /// Runs as an invariant does, on the state that `capture` left, and takes its result. Gives a Bool, which
  /// is true if the call did not reach the statement.
  Method holds;
  /// For one from the config file: C++ over the call's parameters, written as MethodSpelling::promise is.
  std::string cpp;
};

/// The plain class of CRDT_MODEL. Its methods are functions of a `type` value: they may run at any replica,
/// and neither read nor change that.
struct Model {
  struct Query {
    unsigned query = 0; ///< Indexes Class::queries.
    /// Takes the object, then the query's parameters. Its result and `sameAnswer` are the query's.
    Method answer;
  };

  std::string name;
  Location location; ///< Of the mark.
  const Type *type = nullptr;
  Method constructor; ///< No parameters. Gives a new object.
  /// One for each of Class::calls. It takes the object, then the call's Plain parameters, and gives the
  /// object as it is afterwards.
  std::vector<Method> calls;
  std::vector<Query> queries; ///< Never empty.
  /// Of concurrent calls, the first of a pair takes effect last. Both index Class::calls. Has no cycle.
  std::set<std::pair<unsigned, unsigned>> wins;
  TypeSpelling cpp;
};

/// Something that a class is meant to do, beside converging.
struct Property {
  enum class Kind : std::uint8_t { Invariant, Postcondition, Model };

  Kind kind = Kind::Invariant;
  unsigned index = 0; ///< In Class::invariants or Class::postconditions.

  auto operator<=>(const Property &) const = default;
};

/// An entry of the config's `functions` or `types` on which the code of a class relies.
struct Assumption {
  enum class Kind : std::uint8_t { Pure, Ignore, Aborts, Arbitrary, Fresh, Type };

  Kind kind = Kind::Pure;
  std::string name;      ///< The function or type, as the config spells it.
  std::string standsFor; ///< Kind::Type: the standard type that it behaves as.
  Location location;     ///< In the config file.

  auto operator<=>(const Assumption &) const = default;
};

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
  /// Builds the state on zeroed memory, and runs the config's `setup` methods, whose parameters follow its
  /// own. A Plain parameter has one arbitrary value at all replicas. Several may have a role, and any role.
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

  /// By effector. The encode takes what that effector takes. Other messages travel unchanged.
  std::map<unsigned, Codec> messageCodecs;

  /// Each takes what a Route brings, and leaves the merged state in this replica. One that takes another
  /// replica, or a base class of it, has a parameter of type `object()`.
  std::vector<Method> merges;
  std::optional<Route> stateRoute;       ///< With none, whole states are never sent.
  std::map<unsigned, Route> deltaRoutes; ///< By call, for each that returns a delta.
  std::vector<Exchange> exchanges;
  std::optional<Restart> restart;
  std::vector<Collector> collectors;

  std::vector<Postcondition> postconditions;
  std::optional<Model> model;

  std::set<Assumption> assumptions;

  ClassSpelling cpp;

  const Type *object() const { return state->fields.front().type; }
  bool hasMerge() const { return !merges.empty(); }

  /// Every method of the class, in whatever role, with those of its properties.
  std::vector<const Method *> methods() const;
  std::vector<const Codec *> codecs() const;
  /// The first method that takes the class beyond messages that arrive as they were made, or one merge of
  /// unchanged states: an encode, a digest, a save, a collector, another kind of merge, or a constructor that
  /// takes a fresh value or a clock. Null if there is none.
  const Method *firstLifeMethod() const;

  /// The invariants, then the postconditions, then the model.
  std::vector<Property> properties() const;
  /// The name of the invariant, of the method that a postcondition binds, or of the model's class.
  const std::string &nameOf(Property property) const;
  const Location &locationOf(Property property) const;
};

} // namespace crdt::ir
