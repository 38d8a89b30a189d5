// How generated C++ names a checked class, its methods and their types. Analyses never read this.
#pragma once

#include <cstdint>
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
  std::vector<ParameterSpelling> parameters;
  TypeSpelling result;
  std::string promise; ///< The config's `require`.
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
  std::vector<std::string> literals; ///< The strings and characters in the code that its methods reach.
  /// The code moves from an Opaque value, so `crdt::runtime::StandIn` stands in for such types, and not
  /// `int`.
  bool movesOpaque = false;
  bool fileHasMain = false;
  bool fileHasClocks = false;  ///< The file includes <chrono>.
  bool fileHasEngines = false; ///< The file includes <random>.
};

} // namespace crdt::ir
