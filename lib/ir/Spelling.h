// How generated C++ names a checked class, its methods and their types. Analyses never read this.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace crdt::ir {

struct TypeSpelling {
  std::string text;     ///< Fully qualified, with a stand-in for each Opaque type. Empty if it has no name.
  bool isPublic = true; ///< Code outside the class may write `text`.
  /// The user's classes that a value of this type can hold. Indexes ClassSpelling::records.
  std::vector<unsigned> records;
};

struct ParameterSpelling {
  enum class Literal : std::uint8_t { None, Integer, Text };

  std::string name;
  TypeSpelling type;               ///< Without reference or const.
  bool needsLvalue = false;        ///< It is a reference to non-const.
  Literal literal = Literal::None; ///< What a constructor of its type takes, for types that have no model.
  std::string defaultArgument;     ///< Empty if there is none.
};

struct MethodSpelling {
  std::string name;        ///< What follows the dot in a call.
  std::string address;     ///< `&Base::name`.
  std::string pointerType; ///< The type of `address`, which picks one overload.
  TypeSpelling owner;      ///< The class that declares it.
  bool isPublic = true;    ///< Code outside the class reaches it by `name`.
  unsigned overloads = 1;  ///< How many methods bear its name, marked or not.
  bool isStatic = false;
  /// The config defines it, in `owner`: see ClassSpelling::definitions. A call is `Owner{self}.name(...)`.
  bool isDefined = false;
  /// The object on which an encode or decode that is not static runs.
  enum class Receiver : std::uint8_t {
    Replica,
    Argument,  ///< An encode with no parameter, called on the delta or answer that it encodes.
    NewObject, ///< A decode that fills an object, which is built as its replica was.
  };
  Receiver receiver = Receiver::Replica;
  std::vector<ParameterSpelling> parameters;
  TypeSpelling result;
  std::string promise; ///< The config's `require`.
};

/// One of the C++ calls that build a replica.
struct BuildStep {
  enum class Kind : std::uint8_t {
    Constructor,
    Factory, ///< A static method that returns the object, or an `optional` of it.
    Method,  ///< Called on the object that an earlier step has built.
  };

  Kind kind = Kind::Constructor;
  MethodSpelling method; ///< Empty for a trivial default constructor.
  /// For each of `method.parameters`, the ir::Parameter that it is given, or nothing for its default.
  std::vector<std::optional<unsigned>> arguments;
};

struct RecordSpelling {
  struct Member {
    std::string name;
    std::string owner; ///< The class that declares it.
    bool isPublic = true;
    bool hasAddress = true; ///< False for a bit-field or a reference.
    bool isLocal = false;
  };
  TypeSpelling type;
  std::vector<Member> members; ///< Those of base classes first.
};

struct ClassSpelling {
  TypeSpelling type;
  std::vector<RecordSpelling> records;
  std::vector<BuildStep> construction; ///< What Class::constructor does, from its parameters.
  std::vector<BuildStep> loading;      ///< What Restart::load does, from its parameters.
  /// The config's `define`, as C++ for global scope, after the user's files. Empty if there is none.
  std::string definitions;
  std::vector<std::string> literals; ///< The strings and characters in the code that its methods reach.
  /// The code moves from an Opaque value, so `crdt::runtime::StandIn` stands in for such types, and not
  /// `int`.
  bool movesOpaque = false;
  bool fileHasMain = false;
  bool fileHasClocks = false;  ///< The file includes <chrono>.
  bool fileHasEngines = false; ///< The file includes <random>.
};

} // namespace crdt::ir
