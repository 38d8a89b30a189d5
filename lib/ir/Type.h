#pragma once

#include "ir/Location.h"

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace crdt::ir {

/// Holds every value of every integer type of up to 64 bits.
__extension__ using Integer = __int128;

struct Function;
struct Type;

enum class Kind : std::uint8_t {
  Unit,     ///< No information: void, monostate, nullopt_t, a mutex, a log stream.
  Bool,     ///< Not an integer: arithmetic needs a Cast.
  Int,      ///< Integers, characters and enumerations.
  Float,    ///< IEEE, of 32 or 64 bits.
  String,   ///< A value, which also takes the operations of a Sequence of `element`.
  Opaque,   ///< An uninstantiated type parameter: only copied, compared and hashed. Zero is `T{}`.
  Record,   ///< Classes, pairs, tuples and closures. A base class is a field.
  Variant,  ///< One of `fields`. An optional is a variant of Unit and its value.
  Map,      ///< Sets and maps: elements with distinct keys.
  Sequence, ///< vector, deque, list and arrays.
  Pointer,  ///< Pointers, references and smart pointers (Flavour::Owner) to `element`.
  Iterator, ///< A position in a container, whose type is `element`.
  Foreign,  ///< Has no model. It can be zeroed and copied; the front end lowers any other use to Unsupported.
};

/// How the user wrote a type, where the kind does not say.
enum class Flavour : std::uint8_t {
  Plain,
  Char,
  Enum,
  Pair,
  Tuple,
  Optional,
  Vector,
  Deque,
  List,
  Array,
  Owner,
  Payload ///< An Opaque that is one C++ type, such as a JSON document. Its own `==` and `<` obey no law.
};

/// What a change to a Map invalidates, beside the pointers and iterators to an element that it erases.
enum class Stability : std::uint8_t {
  Standard,   ///< As in `std::map`, or in `std::unordered_map` if the Map is not ordered.
  Nodes,      ///< An insertion invalidates every iterator, the end included.
  OpenTable,  ///< An insertion invalidates every pointer and iterator.
  Rearranged, ///< An insertion or an erasure invalidates every pointer and iterator.
};

/// How a Pointer owns its target.
enum class Owning : std::uint8_t {
  None,
  Shared,    ///< A `shared_ptr`.
  Sole,      ///< A `unique_ptr`.
  Raw,       ///< A plain pointer in a class that frees it. A proof checks that it is the only owner.
  SoleArray, ///< As Sole, and it points to the first element of an allocated Sequence.
  RawArray,  ///< As Raw, likewise.
};

struct Field {
  std::string name;
  const Type *type = nullptr;
  bool local = false;  ///< CRDT_LOCAL, a static or a global.
  bool isBase = false; ///< A base class, which has no name in paths shown to users.
  Location location;
};

/// Owned by a Module. Distinct objects may describe one layout, so compare kinds, not addresses, except
/// for scalars and Records, which the front end makes once per canonical, unqualified C++ type.
struct Type {
  Kind kind = Kind::Unit;
  Flavour flavour = Flavour::Plain;
  Owning owning = Owning::None;
  std::string name; ///< Fully qualified, as C++ spells it.

  unsigned bits = 0;     ///< Int, Float.
  bool isSigned = false; ///< Int.
  std::vector<std::pair<std::string, Integer>> enumerators;

  std::vector<Field> fields; ///< Record, Variant.

  /// Map: the key itself for a set, a Record {first, second} for a map. Others: see Kind.
  const Type *element = nullptr;
  const Type *key = nullptr;                 ///< Map.
  bool ordered = true;                       ///< Map. An unordered one is walked in an arbitrary order.
  Stability stability = Stability::Standard; ///< Map.
  /// Map: C++ may give its iterators the type of a Sequence's, so they have the layout of those too.
  bool sharesIteratorType = false;
  /// Map: `bool(const Key *, const Key *)`, "less" if ordered and "equal" if not. Null means structural.
  const Function *compare = nullptr;
  /// Unordered Map with `compare`: `size_t(const Key *)`. It has to agree with that.
  const Function *hash = nullptr;
  unsigned length = 0; ///< Flavour::Array: its zero value has this many zero elements.

  bool isSet() const { return kind == Kind::Map && key == element; }
  bool isNumber() const { return kind == Kind::Bool || kind == Kind::Int || kind == Kind::Float; }
  bool isScalar() const { return isNumber() || kind == Kind::String || kind == Kind::Opaque; }
  bool ownsArray() const { return owning == Owning::SoleArray || owning == Owning::RawArray; }
  Integer lowest() const { return isSigned ? -(Integer{1} << (bits - 1)) : 0; }
  Integer highest() const { return (Integer{1} << (isSigned ? bits - 1 : bits)) - 1; }
};

} // namespace crdt::ir
